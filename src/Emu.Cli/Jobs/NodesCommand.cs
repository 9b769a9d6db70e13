using Emu.Cluster;
using Emu.Cluster.Control;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Jobs;

internal sealed class NodesCommand : ClientCommand
{
    public override string Name => "nodes";

    public override string Operands => "";

    public override string Example => "emu nodes --cluster n1.example.com";

    public override string Purpose => "List a cluster's nodes";

    public override string Description => "Lists the cluster's nodes, with their cores and jobs.";

    protected override ImmutableArray<Option> Options => [Json];

    protected override async Task<ExitStatus> ExecuteAsync(
        ControlClient client, ImmutableArray<Setting> operands, Settings settings, Session session)
    {
        var cluster = await client.DescribeAsync(session.Cancellation);
        session.Print(settings.Has(Json) ? ClusterText.ToJson(cluster) : ClusterText.Of(cluster.Nodes));
        return cluster.Trouble is null ? ExitStatus.Success : throw cluster.Trouble.ToException();
    }
}
