using System.Diagnostics;
using Emu.Cluster;
using Emu.Cluster.Control;
using Emu.Cluster.Scheduling;
using Emu.Cluster.V1;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Jobs;

internal sealed class DrainCommand : ClientCommand
{
    private static readonly TimeSpan LookPeriod = TimeSpan.FromMilliseconds(200);

    private static readonly Option Undo = Option.Switch("--undo", "Let the node take jobs again");

    public override string Name => "drain";

    public override string Operands => "NODE";

    public override string Example => "emu drain n1";

    public override string Purpose => "Move the jobs off a node";

    public override string Description =>
        "Moves the jobs off a node, by way of a fresh checkpoint, and waits until it is empty. NODE is its name or its\n"
        + "address. It then takes no jobs until --undo, or until it is started again.";

    protected override ImmutableArray<Option> Options => [Undo];

    protected override async Task<ExitStatus> ExecuteAsync(
        ControlClient client, ImmutableArray<Setting> operands, Settings settings, Session session)
    {
        var request = new DrainRequest { Node = operands[0].Value, Undo = settings.Has(Undo) };
        var node = await client.CallAsync((control, options) => control.DrainAsync(request, options), session.Cancellation);
        using var working = session.Screen.Working($"waiting for {node.Name}");
        var wanted = request.Undo ? NodeState.Ready : NodeState.Drained;
        var absence = new Stopwatch();

        // A new scheduler lists a node only once it has heard it.
        while (absence.Elapsed <= Roster.Freshness)
        {
            var cluster = await client.DescribeAsync(session.Cancellation);
            var state = cluster.Nodes.FirstOrDefault(other => other.Address == node.Address && other.Started.Equals(node.Started))?.State;
            if (state == wanted)
            {
                session.Print($"{node.Name} is {wanted.ToWord()}");
                return ExitStatus.Success;
            }

            if (state is null)
            {
                absence.Start();
            }
            else
            {
                absence.Reset();
            }

            if (cluster.Trouble is { } trouble)
            {
                throw trouble.ToException();
            }

            await Task.Delay(LookPeriod, session.Cancellation);
        }

        session.Print($"{node.Name} has left the cluster");
        return ExitStatus.Success;
    }
}
