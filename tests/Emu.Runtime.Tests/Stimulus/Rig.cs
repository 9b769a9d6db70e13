using System.Numerics;
using System.Text;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;
using Emu.Netlists.Passes;
using Emu.Netlists.Storage;
using Emu.Runtime.Stimulus;
using Emu.Testing;

namespace Emu.Runtime.Tests.Stimulus;

/// <summary>A folder of stimulus files, and the means to try them on a netlist.</summary>
internal sealed class Rig : IDisposable
{
    public ScratchFolder Folder { get; } = new();

    public RecordingReporter Reporter { get; } = new();

    public int[] ReportedCodes => [.. Reporter.Diagnostics.Select(diagnostic => diagnostic.Code)];

    public static BigInteger[] Rows(Netlist netlist, int memory, long first, int count)
    {
        using var engine = new Interpreter(netlist);
        return [.. Enumerable.Range(0, count).Select(row => engine.ReadRow(memory, first + row))];
    }

    /// <summary>All that a kernel depends on.</summary>
    public static string Structure(Netlist netlist) => string.Join(
        '\n',
        [
            .. netlist.Cells.Select(cell => $"{cell.Kind} {cell.Width} {cell.Index} {cell.Value} {string.Join(' ', cell.Inputs)}"),
            .. netlist.Registers.Select(register => $"{register.Name} {register.Next}"),
            .. netlist.Memories.Select(memory => $"{memory.Name} {memory.Width} {memory.Depth}"),
        ]);

    public Netlist Apply(Netlist netlist, StimulusOptions options)
    {
        var applied = Stimuli.Apply(netlist, options with { WorkingDirectory = Folder.Path }, Reporter);
        Invariants.Check(applied, after: "stimulus");
        return applied;
    }

    public Diagnostic Refusal(Netlist netlist, StimulusOptions options) =>
        Assert.Single(Assert.Throws<RefusalException>(() => Apply(netlist, options)).Diagnostics);

    public (RunResult Result, string Output, string Error) Run(Netlist netlist, long cycles)
    {
        using var output = new MemoryStream();
        using var error = new MemoryStream();
        var emulator = new Emulator(new EngineFactory(new ContentCache(Folder["cache"]), Reporter));
        var result = emulator.Run(netlist, new RunOptions { Engine = EngineKind.Interpreter, Cycles = cycles, Output = output, Error = error });
        return (result, Encoding.Latin1.GetString(output.ToArray()), Encoding.Latin1.GetString(error.ToArray()));
    }

    public void Dispose() => Folder.Dispose();
}
