using System.Runtime.InteropServices;
using Emu.Netlists;

namespace Emu.Fpga.Link;

/// <summary>A value on the link takes whole bytes, least significant first.</summary>
internal static class TokenBytes
{
    public static int CountOf(int width) => (width + 7) / 8;

    public static ReadOnlySpan<byte> Of(ReadOnlySpan<ulong> words, int width) => MemoryMarshal.AsBytes(words)[..CountOf(width)];

    /// <summary>Clears the bits above the width, on which engines rely, whatever the board sent.</summary>
    public static void Read(ReadOnlySpan<byte> bytes, int width, Span<ulong> words)
    {
        words[^1] = 0;
        bytes[..CountOf(width)].CopyTo(MemoryMarshal.AsBytes(words));
        words[^1] &= Bits.WordOnes(width - (Bits.WordWidth * (words.Length - 1)));
    }
}
