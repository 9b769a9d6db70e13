using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.State;

namespace Emu.Runtime.Stimulus.Programs;

/// <summary>What a processor sees as one memory: one of the netlist's, or several side by side as its byte lanes.</summary>
/// <param name="Path">As the user knows it.</param>
/// <param name="Lanes">Memory numbers, least significant first.</param>
/// <param name="First">The first lane. All have its width and depth.</param>
/// <param name="Base">The byte address of row zero.</param>
internal sealed record Bank(string Path, ImmutableArray<int> Lanes, Memory First, ulong Base = 0)
{
    public int RowWidth => First.Width * Lanes.Length;

    public int RowBytes => (RowWidth + 7) / 8;

    public ulong Bytes => (ulong)First.Depth * (ulong)RowBytes;

    public Place Place => new(First.Origin.Span, $"'{Path}' has {First.Depth} rows of {RowWidth} bits, at 0x{Base:x} to 0x{Base + Bytes - 1:x}");

    /// <summary>The banks that a <see cref="ProgramSpec.Memory"/> names.</summary>
    public static IEnumerable<Bank> Named(Netlist netlist, string name)
    {
        string[] paths = Names.MemoryPaths(netlist);
        int[][] lanes = [.. name.Split(',', StringSplitOptions.TrimEntries).Select(Matches)];
        foreach (var (position, first) in lanes[0].Index())
        {
            var memory = netlist.Memories[first];
            if (lanes.Any(lane => lane.Length != lanes[0].Length
                || (netlist.Memories[lane[position]].Width, netlist.Memories[lane[position]].Depth) != (memory.Width, memory.Depth)))
            {
                throw new RefusalException(StimulusDiagnostics.UnsuitableMemory(
                    name, memory.Origin.Span, "its lanes differ in width, depth or number", "join only memories that stand side by side"));
            }

            yield return new Bank(string.Join(',', lanes.Select(lane => paths[lane[position]])), [.. lanes.Select(lane => lane[position])], memory);
        }

        int[] Matches(string lane)
        {
            var pattern = Names.Pattern(netlist, lane);
            int[] found = [.. Enumerable.Range(0, paths.Length).Where(memory => pattern.IsMatch(paths[memory]))];
            return found.Length > 0 ? found : throw new RefusalException(StimulusDiagnostics.Unknown("memory", lane, paths));
        }
    }

    public bool Holds(ulong address) => address >= Base && address - Base < Bytes;

    /// <summary>This bank where an address decoder would have it, for it to hold an address.</summary>
    public Bank Around(ulong address)
    {
        ulong rows = BitOperations.RoundUpToPowerOf2((ulong)First.Depth);
        return this with { Base = address - (address % (rows * (ulong)RowBytes)) };
    }

    public void RequireWholeBytes()
    {
        if (RowWidth % 8 != 0)
        {
            throw new RefusalException(StimulusDiagnostics.UnsuitableMemory(
                Path, First.Origin.Span, $"its rows of {RowWidth} bits are not whole bytes", "give a hex file with one value for each row"));
        }
    }
}
