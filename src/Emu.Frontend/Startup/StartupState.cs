using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using Emu.Frontend.Lowering;
using Emu.Netlists;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;
using Emu.Netlists.State;

namespace Emu.Frontend.Startup;

/// <summary>The registers and memories of a design while its initial blocks run, and the values that their steps compute.</summary>
internal sealed class StartupState
{
    private readonly Netlist logic;
    private readonly Netlist design;
    private readonly CellEvaluator values;
    private readonly PagedMemory?[] memories;

    /// <summary>What each memory holds while it has no pages in <see cref="memories"/>.</summary>
    private readonly MemoryImage[] contents;
    private readonly Dictionary<Step, NetId[]> cones = [];
    private readonly List<ulong> pending = [];

    /// <summary>For each register of the logic, its number in the design; -1 for a latch that never shows what it holds.</summary>
    private readonly int[] numbers;

    public StartupState(Netlist logic, Netlist design)
    {
        this.logic = logic;
        this.design = design;
        values = new CellEvaluator(logic);
        memories = new PagedMemory?[design.Memories.Length];
        contents = [.. design.Memories.Select(memory => memory.Contents)];
        var byName = design.Registers.Index().ToDictionary(entry => (entry.Item.Origin.Scope, entry.Item.Name), entry => entry.Index);
        numbers = [.. logic.Registers.Select(register => byName.GetValueOrDefault((register.Origin.Scope, register.Name), -1))];
        foreach (var (index, number) in numbers.Index().Where(entry => entry.Item >= 0))
        {
            Set(NetOf(index), design.Registers[number].Initial);
        }
    }

    public Span<ulong> this[NetId net] => values[net];

    public bool IsTrue(NetId net) => values[net].ContainsAnyExcept(0UL);

    public int WidthOf(NetId net) => logic[net].Width;

    public void Set(NetId input, BigInteger value) => Bits.ToWords(Bits.Truncate(value, WidthOf(input)), values[input]);

    /// <summary>Computes every net of a step from the present state.</summary>
    public void Evaluate(Step step)
    {
        foreach (var net in ConeOf(step))
        {
            var cell = logic[net];
            if (cell.Kind != CellKind.MemoryRead)
            {
                values.Compute(net);
            }
            else if (RowOf(cell.Index, cell.Inputs[0]) is long row)
            {
                Memory(cell.Index).Read(row).CopyTo(values[net]);
            }
            else
            {
                values[net].Clear();
            }
        }
    }

    /// <summary>Makes the assignments of an evaluated step, all at once.</summary>
    public void Commit(Step step)
    {
        foreach (int index in step.Writes)
        {
            var write = logic.Writes[index];
            if (RowWrittenBy(write) is long row)
            {
                Write(write.Memory, row, values[write.Data], values[write.Mask]);
            }
        }

        pending.Clear();
        foreach (var preset in step.Presets)
        {
            pending.AddRange(values[preset.Value]);
        }

        int first = 0;
        foreach (var preset in step.Presets)
        {
            int width = WidthOf(preset.Value);
            Bits.Copy(CollectionsMarshal.AsSpan(pending)[first..], 0, values[NetOf(preset.Register)], preset.Offset, width);
            first += Bits.WordCount(width);
        }
    }

    /// <summary>The logic's registers are never stepped, so each one's next value is still its own net.</summary>
    public NetId NetOf(int register) => logic.Registers[register].Next;

    /// <summary>The row that an evaluated write changes, if any.</summary>
    public long? RowWrittenBy(MemoryWrite write) => IsTrue(write.Enable) ? RowOf(write.Memory, write.Address) : null;

    /// <summary>The same, if it sets that whole row to a constant zero.</summary>
    public long? RowClearedBy(MemoryWrite write) =>
        logic[write.Data] is { Kind: CellKind.Constant, Value.IsZero: true } && Bits.FromWords(values[write.Mask]) == Bits.Ones(WidthOf(write.Mask))
            ? RowWrittenBy(write)
            : null;

    /// <summary>A zero that changes nothing must not cost a page.</summary>
    public void Write(int memory, long address, ReadOnlySpan<ulong> data, ReadOnlySpan<ulong> mask)
    {
        if (data.ContainsAnyExcept(0UL) || Memory(memory).Read(address).ContainsAnyExcept(0UL))
        {
            Bits.WriteMasked(Memory(memory).Writable(address), data, mask);
        }
    }

    public void Clear(int number, long first, long count)
    {
        int rowWords = Bits.WordCount(design.Memories[number].Width);
        var kept = Memory(number).ToImage().Segments.SelectMany(segment => new[] { Before(segment, first), From(segment, first + count) });
        Fill(number, new MemoryImage([.. kept]));

        int Split(MemorySegment segment, long address) => (int)Math.Clamp(address - segment.Address, 0, segment.Words.Length / rowWords) * rowWords;

        MemorySegment Before(MemorySegment segment, long address) => segment with { Words = segment.Words[..Split(segment, address)] };

        MemorySegment From(MemorySegment segment, long address) => new(Math.Max(address, segment.Address), segment.Words[Split(segment, address)..]);
    }

    public MemoryImage ContentsOf(int memory) => memories[memory]?.ToImage() ?? contents[memory];

    public void Fill(int memory, MemoryImage image) => (contents[memory], memories[memory]) = (image, null);

    /// <summary>The memory that a step writes, if that is known to be all zero, and the step touches no other state but to read registers.</summary>
    public int? BlankTargetOf(Step step)
    {
        int[] written = [.. step.Writes.Select(write => logic.Writes[write].Memory).Distinct()];
        bool keepsRegisters = step.Presets.TrueForAll(preset => preset.Value == NetOf(preset.Register));
        if (written is not [int memory] || !keepsRegisters || Array.Exists(ConeOf(step), net => logic[net].Kind == CellKind.MemoryRead))
        {
            return null;
        }

        return memories[memory] is null && contents[memory].Segments.All(segment => segment.Words.IsEmpty) ? memory : null;
    }

    /// <summary>The values of an evaluated step's operands, and of all that its writes are computed from.</summary>
    public ulong[] GivensOf(Step step)
    {
        var nets = ConeOf(step).SelectMany(net => logic[net].Inputs).Concat(step.Writes.SelectMany(write => logic.Writes[write].Nets));
        return [.. nets.Concat(step.Operands).SelectMany(net => values[net].ToArray())];
    }

    /// <summary>The message of an evaluated effect, one byte to a character.</summary>
    public string Format(Effect effect)
    {
        var text = new ArrayBufferWriter<byte>();
        new MessageFormatter(logic, effect).Write([.. effect.Arguments.SelectMany(net => values[net].ToArray())], text);
        return Encoding.Latin1.GetString(text.WrittenSpan);
    }

    /// <summary>The design, starting from the present state.</summary>
    public Netlist ToDesign()
    {
        var registers = design.Registers.ToBuilder();
        foreach (var (index, number) in numbers.Index().Where(entry => entry.Item >= 0))
        {
            registers[number] = registers[number] with { Initial = Bits.FromWords(values[NetOf(index)]) };
        }

        var loaded = design.Memories.Select((memory, index) => memory with { Contents = ContentsOf(index) });
        return design with { Registers = registers.ToImmutable(), Memories = [.. loaded] };
    }

    private PagedMemory Memory(int number) => memories[number] ??= new PagedMemory(design.Memories[number] with { Contents = contents[number] });

    private long? RowOf(int memory, NetId address) => Bits.ValueBelow(values[address], design.Memories[memory].Depth);

    private NetId[] ConeOf(Step step)
    {
        if (cones.TryGetValue(step, out var known))
        {
            return known;
        }

        NetId[] roots =
        [
            .. step.Operands,
            .. step.Effects.SelectMany(effect => logic.Effects[effect].Nets),
            .. step.Presets.Select(preset => preset.Value),
            .. step.Writes.SelectMany(write => logic.Writes[write].Nets),
        ];
        var computed = Cones.Of(roots, net => logic[net].Inputs).Where(net => !logic[net].Inputs.IsEmpty);
        return cones[step] = [.. computed.OrderBy(net => net.Index)];
    }
}
