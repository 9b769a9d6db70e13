using Emu.Fpga.Refinements;
using Emu.Fpga.Verilog;
using Emu.Frontend;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.Passes;
using Emu.Netlists.Storage;
using Emu.Planning;
using Emu.Testing;

namespace Emu.Fpga.Tests.Shell;

/// <summary>Partitions for the shell's tests.</summary>
internal static class Designs
{
    /// <summary>Icarus 11 gets some divisions by 1 wrong beyond 64 bits, so here those take a way round the divider.</summary>
    public static Netlist RandomNetlist(int seed, int cells = 80, int ports = 0)
    {
        var netlist = RandomNetlists.Generate(seed, cells, ports);
        return Rewriting.Apply(netlist, (logic, original, inputs) =>
        {
            var cell = netlist[original];
            var copy = logic.Copy(cell, inputs);
            bool isAtRisk = cell is { Kind: CellKind.Divide, Width: > 64 };
            return isAtRisk ? logic.Mux(logic.Equal(inputs[1], logic.Constant(cell.Width, 1)), inputs[0], copy) : copy;
        });
    }

    /// <summary>The largest partition of a random cut through a random netlist, with random depths.</summary>
    public static ShellDesign RandomPartition(int seed, bool hasStateAccess, int cells = 80)
    {
        var random = new Random(seed);
        var netlist = RandomNetlist(seed, cells);
        var scopes = Enumerable.Range(1, netlist.Scopes.Length - 1).OrderBy(_ => random.Next());
        string[] cut = [.. scopes.Take(random.Next(1, 3)).Select(netlist.PathOf)];
        var plan = Planner.Cut(netlist, Assignment.AtInstances(netlist, cut));
        var (index, partition) = plan.Partitions.Index().MaxBy(entry => entry.Item.Netlist.Cells.Length);
        var channels = plan.Channels.Select(channel => channel with { Depth = random.Next(1, 6) });
        return ShellDesign.Of(partition.Netlist, [.. channels], index, hasStateAccess);
    }

    /// <summary>A netlist whose own ports are the channels.</summary>
    public static ShellDesign Around(Netlist netlist, bool hasStateAccess = false, int depth = 2, Machine? machine = null)
    {
        var needs = netlist.Outputs
            .Select(output => netlist.ConeOf([output.Net]))
            .Select(cone => netlist.Cells.Where((cell, index) => cone[index] && cell.Kind == CellKind.Input))
            .Select(inputs => inputs.Select(cell => cell.Index).ToImmutableArray());
        return new ShellDesign(netlist, [.. netlist.Inputs.Select(_ => depth)], [.. needs], hasStateAccess, machine);
    }

    /// <summary>Sums its input, and shows the sum. It prints when the input is 255, and finishes when it is 254.</summary>
    public static Netlist Accumulator(int initial = 0, int width = 12)
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var input = builder.AddInput("addend", 8);
        var sum = builder.AddRegister("sum", width, initial);
        builder.SetNext(sum, logic.Add(sum, logic.Resize(input, width)));
        builder.AddOutput("sum", sum);
        builder.AddEffect(EffectKind.Sample, logic.Equal(input, logic.Constant(8, 255)), [logic.Constant(70, -2), sum]);
        builder.AddEffect(EffectKind.Finish, logic.Equal(input, logic.Constant(8, 254)), []);
        return builder.Build();
    }

    public static Netlist FromVerilog(string source)
    {
        using var folder = new ScratchFolder();
        return DesignLoader.Load(
            new DesignSpec { Sources = [folder.Write("top.sv", source)] }, ContentCache.ForUser(), new RecordingReporter());
    }

    public static void Lint(ShellDesign shell)
    {
        using var folder = new ScratchFolder();
        string[] options = ["--lint-only", "-Wall", "--default-language", "1364-2005", "--top-module", ShellDesign.Top];

        Assert.Empty(Tool.Run(folder.Path, "verilator", [.. options, .. folder.Write(shell.Files(4))]));
    }

    /// <summary>Returns the files' names.</summary>
    public static string[] Write(this ScratchFolder folder, IEnumerable<VerilogFile> files) =>
        [.. files.Select(file => Path.GetFileName(folder.Write(file.Name, file.Text)))];
}
