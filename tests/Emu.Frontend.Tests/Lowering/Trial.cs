using System.Buffers;
using System.Diagnostics;
using System.Text;
using Emu.Frontend.Yosys;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Frontend.Tests.Lowering;

/// <summary>A module named <c>top</c>, and how to run it in Emu and in Icarus Verilog.</summary>
internal sealed record Trial(string Verilog)
{
    public ImmutableArray<ClockSpec> Clocks { get; init; } = [new("clk", 10)];

    public ImmutableArray<ResetSpec> Resets { get; init; } = [];

    public int Cycles { get; init; } = 40;

    /// <summary>If there are any, Emu reads the JSON netlist that these Yosys commands make of the module.</summary>
    public ImmutableArray<string> Synthesis { get; init; } = [];

    public RecordingReporter Reporter { get; } = new();

    /// <summary>What the effects write until one of them stops the run.</summary>
    public static string Run(Netlist netlist, int cycles)
    {
        using var engine = new Interpreter(netlist);
        var layout = new EventLayout(netlist);
        var formatters = netlist.Effects.Select(effect => new MessageFormatter(netlist, effect)).ToList();
        var text = new ArrayBufferWriter<byte>();
        for (bool running = true; running && engine.Step < cycles * netlist.Timebase.StepsPerCycle; engine.ClearEvents())
        {
            engine.Advance(1);
            for (var events = engine.Events; !events.IsEmpty; events = events[layout.LengthOf((int)events[1])..])
            {
                int effect = (int)events[1];
                formatters[effect].Write(events[EventLayout.HeaderWords..layout.LengthOf(effect)], text);
                running &= !netlist.Effects[effect].Stops;
                if (netlist.Effects[effect].Kind is EffectKind.Fail or EffectKind.Refuse)
                {
                    break;
                }
            }
        }

        return Encoding.UTF8.GetString(text.WrittenSpan);
    }

    /// <summary>The cells that compute something in each step.</summary>
    public static List<Cell> LogicOf(Netlist netlist)
    {
        bool[] needed = netlist.ConeOf(netlist.StepRoots());
        return [.. netlist.Cells.Where((cell, index) => needed[index] && !cell.IsWiring && !cell.Inputs.IsEmpty)];
    }

    public Netlist Load()
    {
        using var folder = new ScratchFolder();
        folder.Write("top.sv", Verilog);
        if (!Synthesis.IsEmpty)
        {
            var result = new EmbeddedYosys(ContentCache.ForUser(), Reporter).Run(folder.Path, [.. Synthesis, "write_json top.json"], default);
            Assert.True(result.Succeeded, result.Errors);
        }

        var spec = new DesignSpec
        {
            WorkingDirectory = folder.Path,
            Sources = [Synthesis.IsEmpty ? "top.sv" : "top.json"],
            Top = "top",
            Clocks = Clocks,
            Resets = Resets,
        };
        return DesignLoader.Load(spec, ContentCache.ForUser(), Reporter, default);
    }

    public string Emulate() => Run(Load(), Cycles);

    public Diagnostic Refusal() => Assert.Single(Assert.Throws<RefusalException>(Load).Diagnostics);

    /// <summary>Returns the netlist, for more checks.</summary>
    public Netlist AssertAgreesWithIcarus()
    {
        string expected = Simulate();
        Assert.NotEmpty(expected);
        var netlist = Load();
        string[] actual = Run(netlist, Cycles).Split('\n');
        foreach (var (index, line) in expected.Split('\n').Index())
        {
            Assert.True(line == actual.ElementAtOrDefault(index), $"Line {index}\nIcarus: {line}\nEmu:    {actual.ElementAtOrDefault(index)}\n{Verilog}");
        }

        Assert.Equal(expected.Split('\n').Length, actual.Length);
        return netlist;
    }

    private static string Execute(string folder, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true };
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{program} failed: {errors.Result}");
        return output;
    }

    private string Simulate()
    {
        using var folder = new ScratchFolder();
        folder.Write("top.sv", Verilog);
        folder.Write("bench.sv", TestBench());
        Execute(folder.Path, "iverilog", "-g2012", "-s", "bench", "-o", "bench.vvp", "bench.sv", "top.sv");
        return Execute(folder.Path, "vvp", "-n", "bench.vvp");
    }

    /// <summary>What <c>--clock</c>, <c>--reset</c> and <c>--cycles</c> promise, in Verilog.</summary>
    private string TestBench()
    {
        string first = Clocks[0].Name;
        string[] inputs = [.. Clocks.Select(clock => clock.Name), .. Resets.Select(reset => reset.Name)];
        return string.Join('\n',
        [
            "`timescale 1ns/100ps",
            "module bench;",
            .. Clocks.Select(clock => $"reg {clock.Name} = 0; always #({clock.Period} / 2.0) {clock.Name} = !{clock.Name};"),
            .. Resets.Select(reset => $"reg {reset.Name} = {(reset.Level ? 1 : 0)};"),
            .. Resets.Select(reset => $"initial begin repeat ({reset.Cycles}) @(posedge {first}); @(negedge {first}) {reset.Name} <= !{reset.Name}; end"),
            $"initial #({Cycles} * {Clocks[0].Period} + 0.1) $finish(0);",
            $"top top({string.Join(", ", inputs.Select(name => $".{name}({name})"))});",
            "endmodule",
        ]);
    }
}
