using System.Numerics;
using System.Security.Cryptography;
using System.Text;
using Emu.Frontend.Lowering;
using Emu.Frontend.Rewrites;
using Emu.Netlists;
using Emu.Netlists.State;

namespace Emu.Frontend.Startup;

/// <summary>
/// Gives values to the state that the source leaves open, before the initial blocks run: that of <c>--init</c>, and the
/// seeds of the random generators. Each follows from the seed and the state's name, so edits elsewhere do not change it.
/// </summary>
internal static class FirstValues
{
    private const int RowsPerSegment = 1 << 16;

    public static Netlist Apply(LoweredDesign design, InitPolicy policy, ulong seed)
    {
        var netlist = design.Netlist;
        var registers = netlist.Registers.Select((register, index) =>
        {
            if (register.Name.Contains(RandomNumbers.StateName, StringComparison.Ordinal))
            {
                return register with { Initial = ValueFor(register, new InitPolicy(InitKind.Random, seed), Bits.Ones(register.Width)) };
            }

            var open = policy.Kind == InitKind.Zero ? 0 : design.UninitialisedBits[index];
            return open.IsZero ? register : register with { Initial = register.Initial | ValueFor(register, policy, open) };
        });
        var gaps = design.UninitialisedRows.Where(_ => policy.Kind != InitKind.Zero).ToLookup(rows => rows.Memory);
        var memories = netlist.Memories.Select((memory, index) =>
        {
            var filled = gaps[index].SelectMany(rows => Fill(memory, rows, policy, KeyOf(memory.Origin, memory.Name, policy)));
            return memory with { Contents = new MemoryImage([.. memory.Contents.Segments, .. filled]) };
        });
        return netlist with { Registers = [.. registers], Memories = [.. memories] };

        ulong KeyOf(Origin origin, string name, InitPolicy source) =>
            BitConverter.ToUInt64(SHA256.HashData(Encoding.UTF8.GetBytes($"{source.Seed}:{netlist.PathOf(origin.Scope, name)}")));

        BigInteger ValueFor(Register register, InitPolicy source, BigInteger mask)
        {
            ulong key = KeyOf(register.Origin, register.Name, source);
            return Bits.FromWords([.. Enumerable.Range(0, Bits.WordCount(register.Width)).Select(word => WordAt(word, key, source))]) & mask;
        }
    }

    private static IEnumerable<MemorySegment> Fill(Memory memory, RowRange rows, InitPolicy policy, ulong key)
    {
        int rowWords = Bits.WordCount(memory.Width);
        for (long done = 0; done < rows.Count; done += RowsPerSegment)
        {
            ulong[] words = new ulong[Math.Min(RowsPerSegment, rows.Count - done) * rowWords];
            for (int word = 0; word < words.Length; word++)
            {
                ulong mask = Bits.WordOnes(memory.Width - (word % rowWords * Bits.WordWidth));
                words[word] = WordAt(((rows.First + done) * rowWords) + word, key, policy) & mask;
            }

            yield return new MemorySegment(rows.First + done, [.. words]);
        }
    }

    /// <summary>SplitMix64, which can be read at any position.</summary>
    private static ulong WordAt(long position, ulong key, InitPolicy policy)
    {
        ulong mixed = key + ((ulong)position * 0x9E3779B97F4A7C15);
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return policy.Kind == InitKind.Ones ? ulong.MaxValue : mixed ^ (mixed >> 31);
    }
}
