using System.Numerics;
using System.Runtime.InteropServices;
using Emu.Netlists;

namespace Emu.Frontend.Startup;

/// <summary>The non-blocking assignments of initial blocks. They take effect in their order, after the last block has run.</summary>
internal sealed class DeferredAssignments(Netlist logic, StartupState state)
{
    private readonly Dictionary<NetId, (BigInteger Value, BigInteger Mask)> registers = [];

    /// <summary>Each is a run of rows to clear; or, with a count of zero, one row whose data and mask come next in <see cref="words"/>.</summary>
    private readonly List<(int Memory, long Row, long Count)> writes = [];
    private readonly List<ulong> words = [];

    /// <summary>Takes the assignments of an evaluated step.</summary>
    public void Add(Step step)
    {
        foreach (int index in step.Writes)
        {
            var write = logic.Writes[index];
            if (state.RowWrittenBy(write) is long row)
            {
                writes.Add((write.Memory, row, 0));
                words.AddRange(state[write.Data]);
                words.AddRange(state[write.Mask]);
            }
        }

        if (step.Presets.Count > 0)
        {
            AddPresets(step);
        }
    }

    public void AddClear(int memory, long first, long count) => writes.Add((memory, first, count));

    public void Commit()
    {
        foreach (var (register, (value, mask)) in registers)
        {
            state.Set(register, (Bits.FromWords(state[register]) & ~mask) | value);
        }

        var rest = CollectionsMarshal.AsSpan(words);
        foreach (var (memory, row, count) in writes)
        {
            if (count > 0)
            {
                state.Clear(memory, row, count);
                continue;
            }

            int length = Bits.WordCount(logic.Memories[memory].Width);
            state.Write(memory, row, rest[..length], rest.Slice(length, length));
            rest = rest[(2 * length)..];
        }
    }

    /// <summary>A step such as <c>v[i] &lt;= 1</c> gives all of <c>v</c> a value. The bits that it assigns are those that do not depend on <c>v</c>.</summary>
    private void AddPresets(Step step)
    {
        var targets = step.Presets.Select(preset => state.NetOf(preset.Register)).Distinct().ToDictionary(net => net, net => Bits.FromWords(state[net]));
        var low = ValuesFrom(BigInteger.Zero);
        var high = ValuesFrom(BigInteger.MinusOne);
        foreach (var (net, before) in targets)
        {
            state.Set(net, before);
        }

        foreach (var (index, preset) in step.Presets.Index())
        {
            var register = state.NetOf(preset.Register);
            var assigned = (Bits.Ones(state.WidthOf(preset.Value)) & ~(low[index] ^ high[index])) << preset.Offset;
            var (value, mask) = registers.GetValueOrDefault(register);
            registers[register] = ((value & ~assigned) | ((low[index] << preset.Offset) & assigned), mask | assigned);
        }

        BigInteger[] ValuesFrom(BigInteger fill)
        {
            foreach (var net in targets.Keys)
            {
                state.Set(net, fill);
            }

            state.Evaluate(step);
            return [.. step.Presets.Select(preset => Bits.FromWords(state[preset.Value]))];
        }
    }
}
