using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime.Running;

/// <summary>
/// A hash of state: the sum of one SHA-256 for each register and memory, over its name and value.
/// A sum has no order, so the digests of partitions add up to that of the uncut design.
/// </summary>
internal readonly record struct StateDigest(UInt128 Value)
{
    public static StateDigest operator +(StateDigest left, StateDigest right) => new(unchecked(left.Value + right.Value));

    public static StateDigest Of(Netlist netlist, IEngine engine)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var digest = default(StateDigest);
        foreach (var (index, register) in netlist.Registers.Index().Where(entry => SavedState.Includes(entry.Item)))
        {
            AppendName(hash, $"register {register.Width} {netlist.PathOf(register.Origin.Scope, register.Name)}");
            hash.AppendData(engine.ReadRegister(index).ToByteArray(isUnsigned: true));
            digest += Close(hash);
        }

        foreach (var (index, memory) in netlist.Memories.Index())
        {
            AppendName(hash, $"memory {memory.Width} {netlist.PathOf(memory.Origin.Scope, memory.Name)}");
            foreach (var segment in engine.ReadMemory(index).Segments)
            {
                hash.AppendData(MemoryMarshal.AsBytes<long>([segment.Address, segment.Words.Length]));
                hash.AppendData(MemoryMarshal.AsBytes(segment.Words.AsSpan()));
            }

            digest += Close(hash);
        }

        return digest;
    }

    public override string ToString() => Value.ToString("x32", CultureInfo.InvariantCulture);

    private static void AppendName(IncrementalHash hash, string name) => hash.AppendData(Encoding.UTF8.GetBytes($"{name.Length}:{name}"));

    private static StateDigest Close(IncrementalHash hash) => new(BinaryPrimitives.ReadUInt128LittleEndian(hash.GetHashAndReset()));
}
