using Emu.Cluster.Access;
using Emu.Cluster.Nodes;
using Emu.Cluster.V1;
using Emu.Kernels;
using Emu.Netlists.Storage;
using Emu.Runtime.Tests.Support;

namespace Emu.Cluster.Tests;

public sealed class JobTableTests
{
    [Fact]
    public async Task A_warning_waits_for_the_job_that_it_is_about()
    {
        var withoutCompiler = new Workshop(reporter => new EngineFactory(Runs.Cache, reporter, () => null));
        var table = new JobTable(withoutCompiler, Dialer.For(credentials: null));
        var spec = new JobSpec { Placement = { 0 }, Nodes = { new NodeSpec() }, Steps = 1, Engine = Engine.Native };
        using var warned = table.Join("warned", spec, 0);
        using var other = table.Join("other", spec, 0);

        await warned.LoadAsync(0, NetlistWriter.ToBytes(Designs.OneWay()));

        Assert.Empty(other.Reports.TakeAll());
        Assert.Single(warned.Reports.TakeAll());
    }
}
