using System.Numerics;

namespace Emu.Planning.Rates;

/// <summary>An exact time for each token, in lowest terms. With no tokens it is endless, which is a deadlock.</summary>
internal readonly record struct Ratio
{
    public Ratio(long delay, long tokens = 1)
    {
        long divisor = tokens == 0 ? 1 : (long)BigInteger.GreatestCommonDivisor(delay, tokens);
        Delay = tokens == 0 ? 1 : delay / divisor;
        Tokens = tokens / divisor;
    }

    public long Delay { get; }

    public long Tokens { get; }

    public double Value => (double)Delay / Tokens;

    public static bool operator <(Ratio left, Ratio right) => (Int128)left.Delay * right.Tokens < (Int128)right.Delay * left.Tokens;

    public static bool operator >(Ratio left, Ratio right) => right < left;

    public static Ratio Max(Ratio left, Ratio right) => left < right ? right : left;

    /// <summary>The fewest tokens with which a circuit of this delay keeps the pace.</summary>
    public long TokensFor(long delay) => long.CreateSaturating((((Int128)delay * Tokens) + Delay - 1) / Delay);

    public override string ToString() => Tokens == 1 ? $"{Delay}" : $"{Delay}/{Tokens}";
}
