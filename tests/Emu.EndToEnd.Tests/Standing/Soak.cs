namespace Emu.EndToEnd.Tests.Standing;

/// <summary>For tests with the trait Category=Soak, which only <c>make soak</c> runs.</summary>
internal static class Soak
{
    public static int Seed => int.Parse(Environment.GetEnvironmentVariable("EMU_SOAK_SEED") ?? "1", null);

    /// <summary>A test must never change the machine's own network or mounts. scripts/soak gives it others.</summary>
    public static void RequireOwnNamespaces() =>
        Assert.True(Environment.GetEnvironmentVariable("EMU_SOAK_NAMESPACES") == "own", "run this test through scripts/soak");
}
