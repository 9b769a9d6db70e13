using System.Globalization;
using Emu.Frontend.Printing;
using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Rewrites;

/// <summary>What the rewrites of one design unit share.</summary>
internal sealed class UnitContext(DesignUnit original, Declarations declared, TaskSites sites, TimeUnits units, IReporter reporter)
{
    private readonly ILookup<string, Declaration> byName = declared.All.ToLookup(declaration => declaration.Name);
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

    /// <summary>The names of the strings of all units.</summary>
    public required IReadOnlySet<string> StringsOfDesign { get; init; }

    /// <summary>The default of a parameter of this unit, if it is one token.</summary>
    public Token DefaultOfParameter(string name) => byName[name]
        .Where(declaration => declaration.IsParameter)
        .Select(DefaultOf)
        .FirstOrDefault(value => value.Kind != TokenKind.None, Token.None);

    /// <summary>How many unpacked dimensions an array of this unit has.</summary>
    public int DimensionsOf(string array) => byName[array].FirstOrDefault(declaration => declaration.IsArray)?.Dimensions ?? 0;

    /// <summary>The default of a parameter of this unit, if it is a string or has no type, and that default is a string literal.</summary>
    public string? TextOfParameter(string name) => byName[name]
        .Where(declaration => declaration is { IsParameter: true, Type: "parameter" or "localparam" or "string" })
        .Select(DefaultOf)
        .Where(value => value.Kind == TokenKind.String)
        .Select(literal => StringLiteral.ValueOf(literal.Text))
        .FirstOrDefault();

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

    private Token DefaultOf(Declaration parameter) =>
        original.Code.Slice(parameter.Index + 1, 3) is [{ Text: "=" }, var value, { Text: ";" or "," or ")" }] ? value : Token.None;
}
