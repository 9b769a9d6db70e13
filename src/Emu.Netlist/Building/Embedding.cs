namespace Emu.Netlists.Building;

/// <summary>
/// A copy of one netlist inside another, with state of its own and without its effects. What follows from that state alone
/// can be read before the inputs are connected, so copies can be joined in a loop.
/// </summary>
internal sealed class Embedding
{
    private readonly NetlistBuilder builder;
    private readonly Netlist inner;
    private readonly NetId?[] copies;
    private readonly NetId[] registers;
    private readonly int firstMemory;
    private readonly int firstScope;

    /// <param name="builder">Gets the copy, as an instance in its top.</param>
    /// <param name="inner">What to copy.</param>
    /// <param name="name">The instance's.</param>
    public Embedding(NetlistBuilder builder, Netlist inner, string name)
    {
        this.builder = builder;
        this.inner = inner;
        copies = new NetId?[inner.Cells.Length];
        firstScope = builder.AddScope(name, 0, inner.Scopes[0].Module);
        firstMemory = builder.Memories.Count;
        builder.Scopes.AddRange(inner.Scopes.Skip(1).Select(scope => scope with { Parent = firstScope + scope.Parent }));
        builder.Memories.AddRange(inner.Memories.Select(memory => memory with { Origin = Moved(memory.Origin) }));
        registers = [.. inner.Registers.Select(register => At(register.Origin).AddRegister(register.Name, register.Width, register.Initial))];
        CopyCells(null);
    }

    /// <summary>The net that stands for one of the inner netlist's, or null if that waits for the inputs.</summary>
    public NetId? this[NetId net] => copies[net.Index];

    public NetId Output(int port) => Copy(inner.Outputs[port].Net);

    /// <param name="inputs">By port.</param>
    /// <param name="enable">The copy takes a step in each step in which this is 1.</param>
    public void Connect(IReadOnlyList<NetId> inputs, NetId enable)
    {
        CopyCells(inputs);
        foreach (var (register, value) in inner.Registers.Zip(registers))
        {
            builder.SetNext(value, At(register.Origin).Logic.Mux(enable, Copy(register.Next), value));
        }

        foreach (var write in inner.Writes)
        {
            var happens = At(write.Origin).Logic.And(enable, Copy(write.Enable));
            builder.AddWrite(firstMemory + write.Memory, happens, Copy(write.Address), Copy(write.Data), Copy(write.Mask));
        }

        builder.Signals.AddRange(inner.Signals.Select(signal => signal with { Net = Copy(signal.Net), Origin = Moved(signal.Origin) }));
        builder.Logic.Origin = default;
    }

    private NetId Copy(NetId net) => copies[net.Index] ?? throw new InvalidOperationException("It depends on the inputs.");

    private Origin Moved(Origin origin) => origin with { Scope = firstScope + origin.Scope };

    private NetlistBuilder At(Origin origin)
    {
        builder.Logic.Origin = Moved(origin);
        return builder;
    }

    private void CopyCells(IReadOnlyList<NetId>? inputs)
    {
        foreach (var (index, cell) in inner.Cells.Index())
        {
            if (copies[index] is null && cell.Inputs.All(input => copies[input.Index] is not null))
            {
                copies[index] = cell.Kind switch
                {
                    CellKind.Input => inputs?[cell.Index],
                    CellKind.Register => registers[cell.Index],
                    CellKind.Boundary => Copy(cell.Inputs[0]),
                    CellKind.MemoryRead => At(cell.Origin).Read(firstMemory + cell.Index, Copy(cell.Inputs[0])),
                    _ => builder.Logic.Copy(cell with { Origin = Moved(cell.Origin) }, [.. cell.Inputs.Select(Copy)]),
                };
            }
        }

        builder.Logic.Origin = default;
    }
}
