using System.Numerics;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;
using Emu.Netlists.Passes;
using Emu.Netlists.Storage;
using Emu.Runtime.Stimulus;
using Emu.Runtime.Waves;
using Emu.Testing;

namespace Emu.Runtime.Tests.Waves;

public sealed class WaveTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly RecordingReporter reporter = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("w.vcd")]
    [InlineData("w.fst")]
    public void Every_value_is_the_interpreters(string file)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var design = RandomNetlists.Generate(seed) with { Effects = [] };
            ImmutableArray<NamedNet> nets = [.. design.Cells.Select((cell, index) => new NamedNet($"n{index}", new NetId(index), cell.Origin))];
            var waves = Record(design with { Signals = nets }, new WaveOptions(folder[file]), cycles: 200).Waves;

            using var engine = new Interpreter(design with { Outputs = nets });
            for (int cycle = 0; cycle < 200; cycle++, engine.Advance(1))
            {
                foreach (var (index, net) in nets.Index())
                {
                    var changes = waves[$"top.{design.PathOf(net.Origin.Scope, net.Name)}"];
                    Assert.Equal(Bits.FromWords(engine.Evaluate(index)), changes.Last(change => change.Time <= 10 * cycle).Value);
                }
            }
        }
    }

    [Theory]
    [InlineData("w.vcd")]
    [InlineData("w.fst")]
    public void A_window_shows_its_cycles_at_their_times(string file)
    {
        var (result, waves) = Record(Counter(), new WaveOptions(folder[file]) { FromCycle = 3, ToCycle = 5 }, cycles: 8);
        Assert.Equal([(30, 0), (35, 1), (40, 0), (45, 1)], waves["top.clk"]);
        Assert.Equal([(30, 3), (35, 4), (45, 5)], waves["top.g[1].u.count"]);
        Assert.Equal(waves["top.g[1].u.count"], waves["top.total"]);
        Assert.Equal(Run(Counter(), 8).StateHash, result.StateHash);
    }

    [Fact]
    public void Blocks_become_scopes_and_gtkwave_converts_the_file()
    {
        Record(Counter(), new WaveOptions(folder["w.vcd"]), cycles: 2);
        string text = File.ReadAllText(folder["w.vcd"]);
        Assert.Contains("$scope begin g[1] $end\n$scope module u $end\n$var wire 8 \" count [9:2] $end\n", text, StringComparison.Ordinal);

        Tool.Run(folder.Path, "vcd2fst", "w.vcd", "again.fst");
        Assert.Equal(Read(folder["w.vcd"]), Read(folder["again.fst"]));
    }

    [Theory]
    [InlineData("g[1]", "top.g[1].u.count")]
    [InlineData("top.g[*].u", "top.g[1].u.count")]
    [InlineData("clk", "top.clk")]
    [InlineData("top", "top.clk top.total top.g[1].u.count")]
    public void A_filter_chooses_scopes_and_signals(string filter, string names) =>
        Assert.Equal(names.Split(' '), Record(Counter(), new WaveOptions(folder["w.vcd"]) { Scopes = [filter] }, cycles: 1).Waves.Keys);

    [Theory]
    [InlineData("w.vcd")]
    [InlineData("w.fst")]
    public void The_failing_cycle_is_in_the_file(string file)
    {
        var (result, waves) = Record(Counter(), new WaveOptions(folder[file]), cycles: 100);
        Assert.Equal(RunStatus.Failed, result.Status);
        Assert.Equal((205, 21), waves["top.total"][^1]);
    }

    [Fact]
    public void An_odd_period_keeps_its_half_units()
    {
        var design = Counter() with { Timebase = new Timebase([new Clock("clk", 3)], 1) };
        Assert.Equal([(0, 0), (15, 1)], Record(design, new WaveOptions(folder["w.vcd"]), cycles: 1).Waves["top.clk"]);
        Assert.Contains("$timescale 100ps $end", File.ReadAllText(folder["w.vcd"]), StringComparison.Ordinal);
    }

    [Fact]
    public void An_fst_file_can_be_read_after_each_block()
    {
        var hierarchy = new WaveHierarchy(new WaveScope("top", "top", [new("quiet", 3, 0), new("busy", 70, 1)], []), [3, 70], -9);
        using (var writer = new FstWriter(new FileStream(folder["w.fst"], FileMode.Create, FileAccess.Write, FileShare.Read, 0), hierarchy, blockBytes: 500))
        {
            writer.MoveTo(0);
            writer.Change(0, [5]);
            for (ulong time = 1; time <= 1000; time++)
            {
                writer.MoveTo((long)time);
                writer.Change(1, [time, 33]);
            }

            Assert.InRange(Read(folder["w.fst"])["top.busy"].Count, 900, 999);
        }

        var waves = Read(folder["w.fst"]);
        Assert.Equal([(0, 5)], waves["top.quiet"]);
        Assert.Equal(Enumerable.Range(1, 1000).Select(time => ((long)time, ((BigInteger)33 << 64) + time)), waves["top.busy"]);
    }

    [Theory]
    [InlineData("w.vcd")]
    [InlineData("w.fst")]
    public void A_window_that_is_not_reached_is_told(string file)
    {
        Assert.Empty(Record(Counter(), new WaveOptions(folder[file]) { FromCycle = 50 }, cycles: 5).Waves["top.clk"]);
        Assert.Equal(654, Assert.Single(reporter.Diagnostics).Code);
    }

    [Theory]
    [InlineData("w.txt", "top", 9, 650)]
    [InlineData("absent/w.vcd", "top", 9, 651)]
    [InlineData("w.vcd", "g[2]", 9, 652)]
    [InlineData("w.vcd", "top", 4, 653)]
    public void A_wrong_option_is_refused_before_any_file_is_made(string file, string scope, long to, int code)
    {
        var options = new WaveOptions(folder[file]) { Scopes = [scope], FromCycle = 4, ToCycle = to };
        Assert.Equal(code, Assert.Throws<RefusalException>(() => WaveRecorder.Attach(Counter(), options, reporter)).Diagnostics[0].Code);
        Assert.Empty(Directory.GetFiles(folder.Path));
    }

    /// <summary>Counts rising edges, and fails at the one that sees twenty.</summary>
    private static Netlist Counter()
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var count = builder.AddRegister("count", 8);
        var next = logic.Add(count, logic.Constant(8, 1));
        builder.SetNext(count, next);
        builder.AddEffect(EffectKind.Fail, logic.Equal(count, logic.Constant(8, 20)), []);
        Name("clk", 0, logic.Bit(false), logic.Bit(true));
        Name("total", 0, count, next);
        Name("count", builder.AddScope("g[1].u", 0, "counter"), count, next, lowIndex: 2);
        return builder.Build();

        void Name(string name, int scope, NetId start, NetId high, int lowIndex = 0) =>
            builder.Signals.AddRange(new NamedNet(name, start, new Origin(scope), lowIndex), new NamedNet(HighPhase.NameFor(name), high, new Origin(scope)));
    }

    /// <summary>The known values of each variable. GTKWave's converter reads an FST file.</summary>
    private Dictionary<string, List<(long Time, BigInteger Value)>> Read(string file)
    {
        string text = file.EndsWith(".fst", StringComparison.Ordinal) ? Tool.Run(folder.Path, "fst2vcd", file) : File.ReadAllText(file);
        var dump = new VcdReader(file, new StringReader(text));
        var changes = dump.Changes().Where(change => change.IsKnown).ToLookup(change => change.Code, change => (change.Time, change.Value));
        return dump.Variables.ToDictionary(variable => $"{variable.Scope}.{variable.Name}", variable => changes[variable.Code].ToList());
    }

    private RunResult Run(Netlist netlist, long cycles, params ImmutableArray<ISampleObserver> observers) =>
        new Emulator(new EngineFactory(new ContentCache(folder["cache"]), reporter))
            .Run(netlist, new RunOptions { Engine = EngineKind.Interpreter, Cycles = cycles, HashState = true, Observers = observers });

    private (RunResult Result, Dictionary<string, List<(long Time, BigInteger Value)>> Waves) Record(Netlist design, WaveOptions options, long cycles)
    {
        RunResult result;
        using (var recorder = WaveRecorder.Attach(design, options, reporter))
        {
            Invariants.Check(recorder.Netlist, after: "waves");
            result = Run(recorder.Netlist, cycles, recorder);
        }

        return (result, Read(options.File));
    }
}
