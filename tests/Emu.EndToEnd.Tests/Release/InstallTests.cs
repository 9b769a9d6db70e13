using Emu.Testing;

namespace Emu.EndToEnd.Tests.Release;

public sealed class InstallTests
{
    [Fact]
    public async Task A_clone_and_its_packages_work_for_a_user_with_nothing_but_dotnet()
    {
        var ended = await Launch.Run(Repository.PathOf("scripts/try-install"), Repository.Root);

        Assert.Equal(["The clone works.", "The tool works.", "The library works."], ended.Expect(0).Output.Split('\n').Where(line => line.EndsWith("works.", StringComparison.Ordinal)));
    }
}
