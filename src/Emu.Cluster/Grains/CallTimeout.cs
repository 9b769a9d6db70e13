namespace Emu.Cluster.Grains;

/// <summary>How long a grain call waits for its answer. Orleans remembers a call whose answer was lost until then.</summary>
internal static class CallTimeout
{
    /// <summary>For the <see cref="ResponseTimeoutAttribute"/> of a call that does no long work.</summary>
    public const string Brief = "00:00:10";

    /// <summary>For all others. Building a large kernel, or hashing a large memory, takes as long as it takes.</summary>
    public static readonly TimeSpan Usual = TimeSpan.FromDays(1);
}
