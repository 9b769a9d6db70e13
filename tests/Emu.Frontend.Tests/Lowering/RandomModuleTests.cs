namespace Emu.Frontend.Tests.Lowering;

public sealed class RandomModuleTests
{
    /// <summary>Set <c>EMU_RANDOM_MODULES</c> for a longer search.</summary>
    public static TheoryData<int> Seeds { get; } =
        [.. Enumerable.Range(1, int.TryParse(Environment.GetEnvironmentVariable("EMU_RANDOM_MODULES"), out int count) ? count : 40)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_random_module_agrees_with_Icarus(int seed) => RandomModule.Of(seed).AssertAgreesWithIcarus();
}
