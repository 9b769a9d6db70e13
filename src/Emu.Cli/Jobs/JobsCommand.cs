using Emu.Cluster.Control;
using Emu.Cluster.V1;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Jobs;

internal sealed class JobsCommand : ClientCommand
{
    public override string Name => "jobs";

    public override string Operands => "[JOB]";

    public override string Example => "emu jobs 12 --json";

    public override string Purpose => "List a cluster's jobs, or show one";

    public override string Description =>
        "Lists the cluster's jobs, the oldest first. With a job's number, shows that job and its partitions.";

    protected override ImmutableArray<Option> Options => [Json];

    protected override async Task<ExitStatus> ExecuteAsync(
        ControlClient client, ImmutableArray<Setting> operands, Settings settings, Session session)
    {
        bool asJson = settings.Has(Json);
        if (operands is [var number])
        {
            var request = new JobRequest { Job = number.AsNumber(1) };
            var job = await client.CallAsync((control, options) => control.GetJobAsync(request, options), session.Cancellation);
            session.Print(asJson ? ClusterText.ToJson(job) : ClusterText.Of(job, DateTime.UtcNow));
        }
        else
        {
            var list = await client.CallAsync((control, options) => control.ListAsync(new ListRequest(), options), session.Cancellation);
            session.Print(asJson ? ClusterText.ToJson(list) : ClusterText.Of(list.Jobs, DateTime.UtcNow));
        }

        return ExitStatus.Success;
    }
}
