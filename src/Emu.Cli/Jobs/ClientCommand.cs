using Emu.Cli.Commands;
using Emu.Cli.Nodes;
using Emu.Cluster;
using Emu.Cluster.Access;
using Emu.Cluster.Control;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Jobs;

/// <summary>A command that talks to a standing cluster, and needs no design.</summary>
internal abstract class ClientCommand : ICommand
{
    public abstract string Name { get; }

    /// <summary>In brackets if it may be left out, and with dots if there may be several.</summary>
    public abstract string Operands { get; }

    public abstract string Purpose { get; }

    public abstract string Description { get; }

    public abstract string Example { get; }

    public ImmutableArray<OptionGroup> Groups => [new("Flags", [.. Options, .. ClientFlags.All])];

    protected static Option Json { get; } = Option.Switch("--json", "Print JSON, as protos/emu/v1/control.proto defines it");

    protected virtual ImmutableArray<Option> Options => [];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        var settings = Settings.Read(arguments, Groups[0].Options, session.WorkingDirectory);
        ImmutableArray<Setting> operands =
            [.. settings.FileThenFlags(DesignFlags.Source).Select(word => word with { Name = Operands.Trim('[', ']', '.') })];
        int most = Operands switch
        {
            "" => 0,
            [.., '.'] => int.MaxValue,
            _ => 1,
        };
        string usage = $"emu {Name} {Operands}".TrimEnd();
        if (operands.Length > most || (operands.IsEmpty && Operands is [not '[', ..]))
        {
            throw new RefusalException(
                operands.IsEmpty ? StandingDiagnostics.NeedsOperand(usage) : AccessDiagnostics.ExtraArgument(operands[most].Value, usage));
        }

        using var client = new ControlClient(ClientFlags.ToTargets(settings), session.Screen);
        return ExecuteAsync(client, operands, settings, session).GetAwaiter().GetResult();
    }

    protected abstract Task<ExitStatus> ExecuteAsync(ControlClient client, ImmutableArray<Setting> operands, Settings settings, Session session);
}
