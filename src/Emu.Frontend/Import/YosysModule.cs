using Emu.Netlists;

namespace Emu.Frontend.Import;

/// <summary>A bit of a Yosys signal is one of four constants, or a net numbered from <see cref="FirstNet"/>.</summary>
internal static class Bit
{
    public const int Zero = 0;
    public const int One = 1;
    public const int Unknown = 2;
    public const int Floating = 3;
    public const int FirstNet = 4;
}

internal enum Direction
{
    Input,
    Output,
    Inout,
}

internal sealed record YosysPort(string Name, Direction Direction, int[] Bits);

/// <summary>A wire with a name from the RTL.</summary>
/// <param name="Name">Relative to its scope.</param>
/// <param name="Bits">Least significant first.</param>
/// <param name="Offset">The RTL's index of its lowest-numbered bit.</param>
/// <param name="Scope">An index into <see cref="YosysModule.Scopes"/>.</param>
internal sealed record YosysWire(string Name, int[] Bits, int Offset, int Scope = 0);

internal sealed record YosysMemory(string Name, int Width, long Size, long Offset, SourceSpan Span, int Scope = 0)
{
    /// <summary>Whether Yosys made it from a case statement, so that the RTL has no name for it.</summary>
    public bool IsTable => Name.StartsWith('$');

    /// <summary>Whether the rows that no initial block sets are zero, whatever <c>--init</c> says.</summary>
    public bool StartsAsZeros { get; init; }
}

/// <summary>A module with one set of parameters. It may stand for many instances.</summary>
internal sealed class YosysModule(string name, SourceSpan span)
{
    /// <summary>The name in the RTL.</summary>
    public string Name { get; } = name;

    public SourceSpan Span { get; } = span;

    public bool IsTop { get; init; }

    public bool IsBlackBox { get; init; }

    public List<YosysPort> Ports { get; } = [];

    /// <summary>In source order.</summary>
    public List<YosysCell> Cells { get; set; } = [];

    public List<YosysWire> Wires { get; } = [];

    /// <summary>By the name that their ports give.</summary>
    public OrderedDictionary<string, YosysMemory> Memories { get; } = [];

    /// <summary>The module itself, then the instances that were inlined into it.</summary>
    public List<Scope> Scopes { get; } = [new Scope("", -1, name)];

    /// <summary>The first values of the nets that have one.</summary>
    public Dictionary<int, bool> Initial { get; } = [];

    /// <summary>Every bit of the module is less than this.</summary>
    public int BitCount { get; set; } = Bit.FirstNet;
}
