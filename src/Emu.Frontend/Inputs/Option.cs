namespace Emu.Frontend.Inputs;

/// <summary>What an option takes, and so how a design file writes it.</summary>
internal enum ValueShape
{
    /// <summary>One word.</summary>
    Text,

    /// <summary>One whole number.</summary>
    Number,

    /// <summary>A word, or a list of them. The flag may be repeated.</summary>
    List,

    /// <summary>Like <see cref="List"/> with words of the form <c>NAME=VALUE</c>, which a design file may write as a mapping.</summary>
    Pairs,

    /// <summary>Nothing: the flag is there or not. No file has such a key.</summary>
    Switch,
}

/// <summary>
/// Something that the user can set. The flag parser, the design file reader, the help and the JSON Schema
/// all work from this one description, so they cannot disagree.
/// </summary>
/// <param name="Flag">Its usual spelling on a command line.</param>
/// <param name="Key">Its key in a design file, if it has one.</param>
/// <param name="Value">What the help shows after the flag.</param>
internal sealed record Option(string Flag, string? Key, string Value, ValueShape Shape, string Help)
{
    public ImmutableArray<string> Aliases { get; init; } = [];

    /// <summary>The only values allowed, when they are few.</summary>
    public ImmutableArray<string> Choices { get; init; } = [];

    /// <summary>Whether the value may follow the flag with no space, as in <c>-Iinclude</c>.</summary>
    public bool Joins { get; init; }

    public string Usage => (Joins ? Flag + Value : $"{Flag} {Value}").TrimEnd();

    public static Option Switch(string flag, string help) => new(flag, null, "", ValueShape.Switch, help);
}
