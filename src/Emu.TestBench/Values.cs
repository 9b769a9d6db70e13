using System.Numerics;
using Emu.Netlists;
using Emu.Runtime.Stimulus;

namespace Emu.TestBench;

internal static class Values
{
    /// <summary>The bits of a user's value, in two's complement if it is negative. One that would lose bits is refused.</summary>
    public static BigInteger Fit(BigInteger value, int width, string path) => Bits.CanHold(width, value)
        ? Bits.Truncate(value, width)
        : throw new BenchException(StimulusDiagnostics.ValueTooWide(path, width, value));

    public static void RequireOneWord(string path, int width)
    {
        if (width > Bits.WordWidth)
        {
            throw new BenchException(BenchDiagnostics.TooWideForWord(path, width, nameof(Bench.PeekWide)));
        }
    }
}
