using Emu.Cluster.Control;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Jobs;

internal sealed class RemoveCommand : ClientCommand
{
    public override string Name => "remove";

    public override string Operands => "JOB...";

    public override string Example => "emu remove 12 13";

    public override string Purpose => "Free what a cluster keeps of jobs that have ended";

    public override string Description =>
        "Deletes the output, the results and the checkpoints of jobs that have ended. Old jobs go by themselves.";

    protected override async Task<ExitStatus> ExecuteAsync(
        ControlClient client, ImmutableArray<Setting> operands, Settings settings, Session session)
    {
        foreach (long job in operands.Select(number => number.AsNumber(1)).Distinct().ToList())
        {
            await client.RemoveAsync(job, session.Cancellation);
            session.Print($"job {job} was removed");
        }

        return ExitStatus.Success;
    }
}
