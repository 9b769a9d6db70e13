using System.Numerics;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.State;
using Emu.Runtime;
using Emu.Runtime.Waves;

namespace Emu.Fpga.Refinements;

/// <summary>Replays a finding into a wave file, with the node's own signals, the count of tokens at each port, and those expected.</summary>
internal static class CounterExample
{
    public static void Write(Miter miter, Finding finding, string file, EngineFactory engines, CancellationToken cancellation)
    {
        var builder = new NetlistBuilder();
        var cycle = builder.AddRegister("cycle", 32);
        builder.SetNext(cycle, builder.Logic.Add(cycle, builder.Logic.Constant(32, 1)));
        builder.AddSignal("host_cycle", cycle);
        var tapes = miter.Netlist.Inputs.Select((input, port) => builder.Read(
            builder.AddMemory($"tape{port}", input.Width, finding.Inputs.Length, contents: Tape(input.Width, finding.Inputs.Select(all => all[port]))),
            cycle));
        NetId[] inputs = [.. tapes];
        new Embedding(builder, miter.Netlist, "check").Connect(inputs, builder.Logic.Bit(true));

        using var recorder = WaveRecorder.Attach(builder.Build(), new WaveOptions(file), engines.Reporter);
        var options = new RunOptions { Cycles = finding.Inputs.Length, Engine = EngineKind.Interpreter, Observers = [recorder] };
        new Emulator(engines).Run(recorder.Netlist, options, cancellation);
    }

    private static MemoryImage Tape(int width, IEnumerable<BigInteger> values)
    {
        var image = new MemoryImage.Collector();
        ulong[] row = new ulong[Bits.WordCount(width)];
        foreach (var (address, value) in values.Index())
        {
            Bits.ToWords(value, row);
            image.Add(address, row);
        }

        return image.ToImage();
    }
}
