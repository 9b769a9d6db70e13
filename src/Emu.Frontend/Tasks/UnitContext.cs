using System.Globalization;
using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Tasks;

/// <summary>What the rewrites of one design unit share.</summary>
internal sealed class UnitContext(DesignUnit original, TaskSites sites, TimeUnits units, IReporter reporter)
{
    private readonly Dictionary<string, int> counts = [];
    private readonly List<Code> first = [];

    public bool IsModule => original.IsModule;

    /// <summary>Whether its variables are automatic unless they say otherwise.</summary>
    public bool IsAutomatic => original.Code[1].Text == "automatic";

    public TaskSites Sites => sites;

    public TimeUnits Units => units;

    public IReporter Reporter => reporter;

    public Pace Pace { get; init; }

    /// <summary>Whether a first value is kept from slang, which then cannot run the unit's initial blocks.</summary>
    public bool HidesFirstValues { get; set; }

    /// <summary>The names of the arrays of all units, which a hierarchical reference may mean.</summary>
    public required IReadOnlySet<string> ArraysOfDesign { get; init; }

    /// <summary>The default of a parameter of this unit, if it is one token.</summary>
    public Token DefaultOfParameter(string name) => Declarations(name)
        .Select(rest => rest is [{ Text: "=" }, var value, { Text: ";" or "," or ")" }, ..] ? value : Token.None)
        .FirstOrDefault(value => value.Kind != TokenKind.None, Token.None);

    /// <summary>How many unpacked dimensions the first mention of an array gives it, which is its declaration.</summary>
    public int DimensionsOf(string array)
    {
        var rest = Declarations(array).FirstOrDefault();
        int count = 0;
        for (int index = 0; rest[index].Text == "["; index = rest.AfterBrackets(index))
        {
            count++;
        }

        return count;
    }

    /// <summary>The default of a parameter of this unit, if it has no type and that default is a string literal.</summary>
    public string? TextOfParameter(string name)
    {
        var code = original.Code;
        return Enumerable.Range(0, code.Count)
            .Where(index => code[index].Text == name && code[index - 1].Text is "parameter" or "localparam" or "," or "(")
            .Select(index => code.Slice(index + 1, 2) is [{ Text: "=" }, { Kind: TokenKind.String } text] ? StringLiteral.ValueOf(text.Text) : null)
            .FirstOrDefault(text => text is not null);
    }

    /// <summary>Asks for an item at the start of the unit, once.</summary>
    public void AddFirst(Code item)
    {
        if (!first.Exists(other => other.ToString() == item.ToString()))
        {
            first.Add(item);
        }
    }

    /// <summary>The unit with the items that were asked for since the last call.</summary>
    public Code Complete(Code unit)
    {
        int start = unit[0].Text is "module" or "macromodule" or "interface" or "package" ? DesignUnit.EndOfHeader(unit) : 0;
        var completed = first.Count == 0 ? unit : Code.Join([unit[..start], .. first, unit[start..]]);
        first.Clear();
        return completed;
    }

    /// <summary>A private name that is new in this unit. It does not depend on other units, so random numbers survive edits there.</summary>
    public string NewName(string purpose)
    {
        counts[purpose] = counts.GetValueOrDefault(purpose) + 1;
        return string.Create(CultureInfo.InvariantCulture, $"{Grammar.Private}{purpose}{counts[purpose]}");
    }

    /// <summary>What follows each place where a name may be declared.</summary>
    private IEnumerable<Code> Declarations(string name) => Enumerable.Range(0, original.Code.Count)
        .Where(index => original.Code[index].Text == name && original.Code[index - 1].Text != ".")
        .Select(index => original.Code[(index + 1)..]);
}
