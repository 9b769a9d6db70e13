using System.Reflection;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Commands;

/// <summary>The text of <c>--help</c> and <c>--version</c>.</summary>
internal static class Help
{
    public const string Design = "DESIGN";

    public static string Version =>
        $"emu {typeof(Help).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0]}";

    public static string Overview(IEnumerable<ICommand> commands) =>
        $"""
        Emu emulates a Verilog design, whole or cut into partitions, with every cycle exact.

        Usage: emu COMMAND [DESIGN] [FLAGS]

        Commands:
        {List(commands)}

        DESIGN is a YAML design file, or sources with the usual simulator flags:
          emu init --example .
          emu run configs/soc4.yaml
          emu run -F rtl/files.f --top soc --reset rst=1:4 --cut u_cpu --nodes 2
          emu run configs/soc16.yaml --partitions 4 --cluster 127.0.0.1:7400

        More:
          emu COMMAND --help   The flags of a command
          emu --schema         The JSON Schema of design files
          emu --version

        Exit status: 0 success, 1 the design failed, 2 input refused, 3 Emu or the machine failed.
        """;

    public static string Of(ICommand command)
    {
        var groups = command.Groups.Select(group => $"{group.Title}:\n{string.Join('\n', group.Options.Select(Row))}");
        string design = command.Operands == Design ? "\nDESIGN is a YAML design file, or sources with simulator flags. Flags override the file." : "";
        return $"""
            Usage: {$"emu {command.Name} {command.Operands}".TrimEnd()}{(command.Groups.IsEmpty ? "" : " [FLAGS]")}

            {command.Description}{design}

            {string.Join("\n\n", groups.Append($"Example:\n  {command.Example}"))}
            """;
    }

    /// <summary>The commands whose names begin with a word.</summary>
    public static string Of(string family, IEnumerable<ICommand> commands) =>
        $"""
        Usage: emu {family} COMMAND [FLAGS]

        {List(commands.Where(command => command.Name.StartsWith($"{family} ", StringComparison.Ordinal)))}
        """;

    private static string List(IEnumerable<ICommand> commands) =>
        string.Join('\n', commands.Select(command => $"  {command.Name,-14}{command.Purpose}"));

    private static string Row(Option option) => $"  {option.Usage,-30} {option.Help}";
}
