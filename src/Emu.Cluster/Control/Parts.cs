using Emu.Cluster.V1;
using Google.Protobuf;

namespace Emu.Cluster.Control;

internal static class Parts
{
    private const int MostBytes = 1 << 20;

    public static IEnumerable<Part> Of(ReadOnlyMemory<byte> bytes)
    {
        for (int start = 0; start < bytes.Length; start += MostBytes)
        {
            yield return new Part { Data = UnsafeByteOperations.UnsafeWrap(bytes.Slice(start, Math.Min(MostBytes, bytes.Length - start))) };
        }
    }
}
