using Emu.Cluster.Nodes;

namespace Emu.Cli.Commands;

internal sealed class NodeCommand : ICommand
{
    public const string Word = "node";

    public string Name => Word;

    public string Purpose => "Host partitions for a run; --nodes starts it";

    public string Description => "Hosts partitions for the run that started it, and ends when that run does.";

    public ImmutableArray<OptionGroup> Groups => [];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        NodeProgram.Run(session.Cache);
        return ExitStatus.Success;
    }
}
