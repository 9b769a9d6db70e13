using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>Finds the strings of a design before it is rewritten, and notes them in <see cref="Token.Ends"/>.</summary>
internal sealed class StringUses
{
    private readonly HashSet<string> names;

    /// <summary>The packages, and with no name the text outside all units.</summary>
    private readonly List<(DesignUnit Unit, Declarations Declared)> shared;

    /// <summary>What a name after a dot may stand for.</summary>
    private readonly ILookup<string, Declaration> members;

    public StringUses(IReadOnlyList<(DesignUnit Unit, Declarations Declared)> units)
    {
        var all = units.SelectMany(unit => unit.Declared.All);
        names = [.. all.Where(declaration => declaration.Type == "string").Select(declaration => declaration.Name)];
        members = all.Where(declaration => !declaration.IsLocal && names.Contains(declaration.Name)).ToLookup(declaration => declaration.Name);
        shared = [.. units.Where(entry => entry.Unit.Name is null || entry.Unit.Code[0].Text == "package")];
    }

    public IReadOnlySet<string> Names => names;

    public Code Mark(Code unit)
    {
        if (!unit.Any(token => names.Contains(token.Text)))
        {
            return unit;
        }

        var declared = new Declarations(unit);
        var imported = shared.FindAll(entry => entry.Unit.Name is not { } package
            || unit.Has(package) || shared.Exists(other => other.Unit.Name is null && other.Unit.Code.Has(package)));
        Token[] tokens = [.. unit];
        for (int index = 0; index < tokens.Length; index++)
        {
            if (names.Contains(tokens[index].Text) && Resolve(index) is { Type: "string" } text && EndOfValue(unit, index, text) is int end)
            {
                tokens[end] = tokens[end] with { Ends = text.IsParameter || text.Subroutine == "function" ? StringKind.Constant : StringKind.Padded };
            }
        }

        return new Code(tokens);

        Declaration? Resolve(int index) => unit[index - 1].Text switch
        {
            "." => IfAllAreStrings(members[unit[index].Text]),
            "::" => shared.Find(entry => entry.Unit.Name == unit[index - 2].Text).Declared?.Outermost(unit[index].Text),
            _ => declared.Of(index) ?? IfAllAreStrings(imported.Select(entry => entry.Declared.Outermost(unit[index].Text)).OfType<Declaration>()),
        };
    }

    private static Declaration? IfAllAreStrings(IEnumerable<Declaration> candidates) =>
        candidates.All(candidate => candidate.Type == "string") ? candidates.FirstOrDefault() : null;

    /// <summary>The index of the last token of a use, after its arguments or its indices; null for a whole array.</summary>
    private static int? EndOfValue(Code unit, int name, Declaration declaration)
    {
        int end = declaration is { Subroutine: not null, IsLocal: false } ? unit.CallAt(name).End : name + 1;
        for (int dimension = 0; dimension < declaration.Dimensions; dimension++)
        {
            if (unit[end].Text != "[")
            {
                return null;
            }

            end = unit.AfterBrackets(end);
        }

        return end - 1;
    }
}
