using System.Numerics;
using Emu.Frontend.Lowering;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Import;

internal enum CellRole
{
    /// <summary>Anything combinational.</summary>
    Operator,
    Buffer,
    Flop,
    Latch,
    MemoryRead,
    MemoryWrite,
    MemoryContents,
    Task,

    /// <summary>An assignment of an initial block that runs at launch: see <see cref="StartupSteps"/>.</summary>
    Preset,

    /// <summary>An instance of a module, or of a black box.</summary>
    Instance,

    /// <summary>Notes for other tools, such as timing arcs.</summary>
    Remark,

    /// <summary>This and the following are made by flattening. An input of the netlist.</summary>
    Input,

    /// <summary>The net on which tri-state drivers meet.</summary>
    Bus,

    /// <summary>A net with several drivers that are always on.</summary>
    Conflict,
}

/// <summary>A cell as Yosys describes it. The widths of its connections count; the parameters that repeat them do not.</summary>
internal sealed class YosysCell(string name, string type, SourceSpan span)
{
    private static readonly string[] OutputPorts = ["Y", "X", "CO", "Q"];

    private int[]? output;
    private int[]? combinationalInputs;

    /// <summary>Relative to its scope. A flop or a latch takes the name of the variable that it holds.</summary>
    public string Name { get; set; } = name;

    public string Type { get; } = type;

    public SourceSpan Span { get; } = span;

    public CellRole Role { get; set; } = RoleOf(type);

    /// <summary>An index into <see cref="YosysModule.Scopes"/>.</summary>
    public int Scope { get; set; }

    /// <summary>Text, or a number as binary digits.</summary>
    public Dictionary<string, string> Parameters { get; } = [];

    public OrderedDictionary<string, int[]> Connections { get; } = [];

    /// <summary>The bits that a primitive drives: all its outputs, side by side.</summary>
    public int[] Output => output ??= Role == CellRole.MemoryRead
        ? this["DATA"]
        : [.. OutputPorts.Where(Has).SelectMany(port => this[port])];

    /// <summary>The nets that its output follows with no clock between.</summary>
    public int[] CombinationalInputs => combinationalInputs ??=
        Role is CellRole.Operator or CellRole.Latch or CellRole.Bus || (Role == CellRole.MemoryRead && !Flag("CLK_ENABLE"))
            ? [.. Connections.Where(port => !IsOutput(port.Key)).SelectMany(port => port.Value).Where(bit => bit >= Bit.FirstNet)]
            : [];

    /// <summary>The key of its memory in <see cref="YosysModule.Memories"/>.</summary>
    public string MemoryId => Text("MEMID").TrimStart('\\');

    public int[] this[string port]
    {
        get => Connections.TryGetValue(port, out int[]? bits) ? bits : throw Malformed($"has no port {port}");
        set
        {
            Connections[port] = value;
            output = combinationalInputs = null;
        }
    }

    public bool IsOutput(string port) => Role == CellRole.MemoryRead ? port == "DATA" : port is "Y" or "X" or "CO" or "Q";

    public bool Has(string port) => Connections.ContainsKey(port);

    public string Text(string parameter) =>
        Parameters.TryGetValue(parameter, out string? text) ? text : throw Malformed($"has no parameter {parameter}");

    /// <summary>Whether a bit of a parameter is 1. What is missing is 0.</summary>
    public bool Flag(string parameter, int bit = 0) =>
        Parameters.TryGetValue(parameter, out string? digits) && bit < digits.Length && digits[^(bit + 1)] == '1';

    /// <summary>The digits of a parameter as constant bits, least significant first.</summary>
    public int[] Constant(string parameter) =>
        [.. Text(parameter).Reverse().Select(digit => digit switch { '0' => Bit.Zero, '1' => Bit.One, _ => Bit.Unknown })];

    /// <summary>A parameter as a 32-bit signed number.</summary>
    public int Number(string parameter) => (int)(uint)(BitsEqualTo(Constant(parameter), Bit.One) & uint.MaxValue);

    /// <summary>A number with a 1 wherever the signal has this constant.</summary>
    public static BigInteger BitsEqualTo(ReadOnlySpan<int> bits, int constant)
    {
        Span<byte> bytes = bits.Length <= 1024 ? stackalloc byte[(bits.Length / 8) + 1] : new byte[(bits.Length / 8) + 1];
        for (int index = 0; index < bits.Length; index++)
        {
            if (bits[index] == constant)
            {
                bytes[index / 8] |= (byte)(1 << (index % 8));
            }
        }

        return new BigInteger(bytes);
    }

    public RefusalException Malformed(string fault) => new(LoweringDiagnostics.MalformedNetlist($"the {Type} cell '{Name}' {fault}", Span));

    private static CellRole RoleOf(string type) => type switch
    {
        "$buf" => CellRole.Buffer,
        "$dff" or "$dffe" or "$adff" or "$adffe" or "$sdff" or "$sdffe" or "$sdffce" => CellRole.Flop,
        "$aldff" or "$aldffe" or "$dffsr" or "$dffsre" => CellRole.Flop,
        "$dlatch" or "$adlatch" or "$dlatchsr" or "$sr" => CellRole.Latch,
        "$memrd" or "$memrd_v2" => CellRole.MemoryRead,
        "$memwr" or "$memwr_v2" => CellRole.MemoryWrite,
        "$meminit" or "$meminit_v2" => CellRole.MemoryContents,
        "$print" or "$check" => CellRole.Task,
        "$scopeinfo" or "$specify2" or "$specify3" or "$specrule" => CellRole.Remark,
        _ => type.StartsWith('$') ? CellRole.Operator : CellRole.Instance,
    };
}
