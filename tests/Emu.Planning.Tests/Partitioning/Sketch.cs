using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Planning.Tests.Partitioning;

/// <summary>Designs whose best cuts are known.</summary>
internal sealed class Sketch
{
    private const int Width = 32;

    public NetlistBuilder Builder { get; } = new();

    public Logic Logic => Builder.Logic;

    /// <summary>Equal tiles, each followed by a link. Data goes round one way and credits the other, and all share a reset.</summary>
    /// <param name="tiles">How many.</param>
    /// <param name="latency">The registers in the link after each tile.</param>
    /// <param name="cells">The logic in a tile.</param>
    public static Netlist Ring(int tiles, Func<int, int>? latency = null, int cells = 200)
    {
        var sketch = new Sketch();
        var (builder, logic) = (sketch.Builder, sketch.Logic);
        var reset = builder.AddRegister("reset", 1, 1);
        builder.SetNext(reset, logic.Bit(false));
        var stops = new List<(int Scope, NetId State, NetId Data, int Link, NetId Credit, NetId FirstCredit)>();
        for (int tile = 0; tile < tiles; tile++)
        {
            int scope = sketch.Enter($"g[{tile}].u_tile", "tile");
            var state = sketch.Register();
            int link = sketch.Enter($"g[{tile}].u_link", "link");
            var firstCredit = sketch.Register();
            int stages = latency?.Invoke(tile) ?? 1;
            stops.Add((scope, state, sketch.Delay(state, stages, reset), link, sketch.Delay(firstCredit, stages - 1, reset), firstCredit));
        }

        foreach (var (tile, stop) in stops.Index())
        {
            var previous = stops[(tile + tiles - 1) % tiles];
            logic.Origin = new Origin(stop.Scope);
            builder.SetNext(stop.State, sketch.Churn(logic.Boundary(previous.Data), logic.Xor(stop.State, logic.Boundary(stop.Credit)), cells));
            builder.SetNext(previous.FirstCredit, stop.State);
        }

        return builder.Build();
    }

    /// <summary>One module: a torus of registers, each computed from its neighbours and from logic that the next one reads too.</summary>
    public static Netlist Mesh(int side, int cellsEach = 10)
    {
        var sketch = new Sketch();
        NetId[] registers = [.. Enumerable.Range(0, side * side).Select(_ => sketch.Register())];
        NetId[] shared = [.. registers.Select((register, index) => sketch.Logic.Add(register, registers[(index + side) % registers.Length]))];
        foreach (var (index, register) in registers.Index())
        {
            sketch.Builder.SetNext(register, sketch.Churn(shared[index], shared[(index + 1) % shared.Length], cellsEach - 2));
        }

        return sketch.Builder.Build();
    }

    public int Enter(string name, string module, int parent = 0)
    {
        Logic.Origin = new Origin(Builder.AddScope(name, parent, module));
        return Logic.Origin.Scope;
    }

    public NetId Register() => Builder.AddRegister($"r{Builder.Registers.Count}", Width, Builder.Registers.Count);

    /// <summary>A chain of logic that no rule simplifies.</summary>
    public NetId Churn(NetId value, NetId other, int cells)
    {
        for (int cell = 0; cell < cells; cell++)
        {
            value = Logic.Verbatim(cell % 2 == 0 ? CellKind.Add : CellKind.Xor, Width, [value, other]);
        }

        return value;
    }

    private NetId Delay(NetId value, int stages, NetId reset)
    {
        for (int stage = 0; stage < stages; stage++)
        {
            var register = Register();
            Builder.SetNext(register, Logic.Mux(reset, Logic.Zero(Width), value));
            value = register;
        }

        return value;
    }
}
