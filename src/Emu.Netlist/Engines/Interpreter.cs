using System.Numerics;
using Emu.Netlists.State;

namespace Emu.Netlists.Engines;

/// <summary>The reference engine: it computes every needed cell, in order, in every step.</summary>
internal sealed class Interpreter : IRewindable
{
    private readonly Netlist netlist;
    private readonly CellEvaluator values;
    private readonly EventLayout layout;
    private readonly ulong[][] inputs;
    private readonly ulong[][] registers;
    private readonly IRowStore[] memories;
    private readonly ulong[][] rows;
    private readonly NetId[] stepCone;
    private readonly NetId[]?[] outputCones;
    private readonly ulong[] events;
    private int eventWords;

    /// <summary>Memories start with their contents, unless the caller supplies stores for them.</summary>
    public Interpreter(Netlist netlist, Func<int, IRowStore>? stores = null)
    {
        this.netlist = netlist;
        values = new CellEvaluator(netlist);
        layout = new EventLayout(netlist);
        events = new ulong[layout.BufferWords];
        inputs = [.. netlist.Inputs.Select(input => new ulong[Bits.WordCount(input.Width)])];
        registers = [.. netlist.Registers.Select(register => new ulong[Bits.WordCount(register.Width)])];
        memories = [.. netlist.Memories.Select((memory, index) => stores?.Invoke(index) ?? new PagedMemory(memory))];
        rows = [.. netlist.Memories.Select(memory => new ulong[Bits.WordCount(memory.Width)])];
        stepCone = ConeOf(netlist.StepRoots());
        outputCones = new NetId[netlist.Outputs.Length][];
        for (int register = 0; register < registers.Length; register++)
        {
            WriteRegister(register, netlist.Registers[register].Initial);
        }
    }

    public string Name => "interp";

    /// <summary>It may be set before the first step, for a netlist whose initial values are those of a later one.</summary>
    public long Step { get; set; }

    public ReadOnlySpan<ulong> Events => events.AsSpan(0, eventWords);

    public void SetInput(int port, ReadOnlySpan<ulong> value) => value.CopyTo(inputs[port]);

    public ReadOnlySpan<ulong> Evaluate(int output)
    {
        var net = netlist.Outputs[output].Net;
        Compute(outputCones[output] ??= ConeOf([net]));
        return values[net];
    }

    public long Advance(long steps)
    {
        long taken = 0;
        bool stopped = false;
        while (taken < steps && !stopped && eventWords + layout.MostWordsPerStep <= events.Length)
        {
            Compute(stepCone);
            stopped = FireEffects();
            WriteMemories();
            for (int register = 0; register < registers.Length; register++)
            {
                values[netlist.Registers[register].Next].CopyTo(registers[register]);
            }

            Step++;
            taken++;
        }

        return taken;
    }

    public void ClearEvents() => eventWords = 0;

    public BigInteger ReadRegister(int register) => Bits.FromWords(registers[register]);

    public void WriteRegister(int register, BigInteger value) => Bits.ToWords(value, registers[register]);

    public BigInteger ReadRow(int memory, long address)
    {
        memories[memory].Read(address, rows[memory]);
        return Bits.FromWords(rows[memory]);
    }

    public void WriteRow(int memory, long address, BigInteger value)
    {
        Bits.ToWords(value, rows[memory]);
        memories[memory].Write(address, rows[memory]);
    }

    public MemoryImage ReadMemory(int memory) => memories[memory].ToImage();

    public Bookmark Mark(Bookmark? spare)
    {
        var copy = spare as Copy ?? new Copy(new ulong[registers.Sum(words => words.Length) + SmallRows().Sum(row => rows[row.Memory].Length)]);
        var rest = copy.Words.AsSpan();
        foreach (ulong[] register in registers)
        {
            register.CopyTo(rest);
            rest = rest[register.Length..];
        }

        foreach (var (memory, address) in SmallRows())
        {
            memories[memory].Read(address, rest[..rows[memory].Length]);
            rest = rest[rows[memory].Length..];
        }

        copy.Step = Step;
        return copy;
    }

    public void PutBack(int memory, long address, ReadOnlySpan<ulong> row) => memories[memory].Write(address, row);

    public void Return(Bookmark mark)
    {
        var rest = ((Copy)mark).Words.AsSpan();
        foreach (ulong[] register in registers)
        {
            rest[..register.Length].CopyTo(register);
            rest = rest[register.Length..];
        }

        foreach (var (memory, address) in SmallRows())
        {
            memories[memory].Write(address, rest[..rows[memory].Length]);
            rest = rest[rows[memory].Length..];
        }

        Step = mark.Step;
    }

    public void Dispose()
    {
    }

    private IEnumerable<(int Memory, int Address)> SmallRows() =>
        from memory in netlist.Memories.Index()
        where Bookmark.Holds(memory.Item)
        from address in Enumerable.Range(0, (int)memory.Item.Depth)
        select (memory.Index, address);

    private NetId[] ConeOf(IEnumerable<NetId> roots)
    {
        bool[] needed = netlist.ConeOf(roots);
        return [.. Enumerable.Range(0, needed.Length)
            .Where(index => needed[index] && netlist.Cells[index].Kind != CellKind.Constant)
            .Select(index => new NetId(index))];
    }

    private void Compute(NetId[] cone)
    {
        foreach (var net in cone)
        {
            var cell = netlist[net];
            switch (cell.Kind)
            {
                case CellKind.Input:
                    inputs[cell.Index].CopyTo(values[net]);
                    break;
                case CellKind.Register:
                    registers[cell.Index].CopyTo(values[net]);
                    break;
                case CellKind.MemoryRead when RowAt(cell.Index, cell.Inputs[0]) is long address:
                    memories[cell.Index].Read(address, values[net]);
                    break;
                case CellKind.MemoryRead:
                    values[net].Clear();
                    break;
                default:
                    values.Compute(net);
                    break;
            }
        }
    }

    private long? RowAt(int memory, NetId address) => Bits.ValueBelow(values[address], netlist.Memories[memory].Depth);

    private bool FireEffects()
    {
        bool stopped = false;
        for (int index = 0; index < netlist.Effects.Length; index++)
        {
            var effect = netlist.Effects[index];
            if (values[effect.Enable][0] == 0)
            {
                continue;
            }

            stopped |= effect.Stops;
            events[eventWords++] = (ulong)Step;
            events[eventWords++] = (ulong)index;
            foreach (var argument in effect.Arguments)
            {
                values[argument].CopyTo(events.AsSpan(eventWords));
                eventWords += values[argument].Length;
            }
        }

        return stopped;
    }

    private void WriteMemories()
    {
        foreach (var write in netlist.Writes)
        {
            if (values[write.Enable][0] != 0 && RowAt(write.Memory, write.Address) is long address)
            {
                ulong[] row = rows[write.Memory];
                memories[write.Memory].Read(address, row);
                Bits.WriteMasked(row, values[write.Data], values[write.Mask]);
                memories[write.Memory].Write(address, row);
            }
        }
    }

    private sealed class Copy(ulong[] words) : Bookmark
    {
        public ulong[] Words => words;

        public override long Bytes => sizeof(ulong) * words.LongLength;
    }
}
