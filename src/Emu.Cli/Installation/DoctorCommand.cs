using Emu.Cli.Commands;
using Emu.Cli.Terminal;
using Emu.Fpga.Build;
using Emu.Fpga.Virtual;
using Emu.Kernels.Native;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Cli.Installation;

internal sealed class DoctorCommand : ICommand
{
    private static readonly ImmutableArray<Column> Columns = [new("tool", false), new("adds", false), new("found", false)];

    public string Name => "doctor";

    public string Operands => "";

    public string Purpose => "Say which optional tools are installed, and what each would add";

    public string Description => "Emu needs only .NET: Yosys is built in. This lists the tools that it can use, and checks its cache.";

    public string Example => "emu doctor";

    public ImmutableArray<OptionGroup> Groups => [];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        Operand.FlagsAlone(arguments, [], session, Example);
        Tool[] tools =
        [
            new("a C compiler", "gcc", "native kernels, faster than the JIT, and SIMD lanes", CCompiler.Find()?.Location),
            OnPath("verilator", "verilator", "emu bench"),
            OnPath("g++", "g++", "emu bench"),
            OnPath("make", "make", "emu bench"),
            Of(ExternalTool.Nextpnr, "iCE40 bitstreams"),
            Of(ExternalTool.Packer, "iCE40 bitstreams"),
            new("IceStorm's chipdb", "fpga-icestorm-chipdb", "the virtual board", FindChipDatabase()),
            Of(ExternalTool.Loader, "loading a bitstream into a board"),
            OnPath("redis-server", "redis-server", "a cluster of several nodes, which need one among them"),
            OnPath("gtkwave", "gtkwave", "viewing waves"),
        ];
        session.Print($"{Help.Version}, on .NET {Environment.Version} with {Quantity.Count(Environment.ProcessorCount, "core")}\n");
        session.Print(string.Join('\n', Table.Align(Columns, tools.Select(tool => new Row([tool.Name, tool.Use, tool.Location ?? "no"])))));
        if (tools.Where(tool => tool.Location is null).Select(tool => tool.Package).ToList() is [_, ..] missing)
        {
            session.Print($"\nOn Debian or Ubuntu, the rest come with: apt-get install {string.Join(' ', missing)}");
        }

        session.Cache.CheckWritable();
        session.Print($"\nThe cache is in {session.Cache.Root}, and can be written.");
        return ExitStatus.Success;
    }

    private static Tool OnPath(string name, string package, string use) => new(name, package, use, SearchPath.Find(name)?.FullName);

    private static Tool Of(ExternalTool tool, string use) => OnPath(tool.Name, tool.Package, use);

    private static string? FindChipDatabase()
    {
        try
        {
            return Path.GetDirectoryName(Path.GetFullPath(ChipDatabase.Locate("8k")));
        }
        catch (InfrastructureException)
        {
            return null;
        }
    }

    private sealed record Tool(string Name, string Package, string Use, string? Location);
}
