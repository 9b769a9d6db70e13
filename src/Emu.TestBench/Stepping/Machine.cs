using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.State;
using Emu.Runtime;
using Emu.Runtime.Events;
using Emu.TestBench.Models;

namespace Emu.TestBench.Stepping;

/// <summary>A design with its host models, which can be stepped, and set back to an earlier state.</summary>
internal sealed class Machine
{
    private readonly Wiring wiring;
    private readonly RunOptions options;
    private readonly EventLayout layout;
    private readonly ulong[][] inputs;
    private Transcript transcript;
    private ModelNetwork? network;
    private long step;

    /// <summary>Why no more steps can be taken.</summary>
    private string? obstacle;

    public Machine(Netlist design, IEngine engine, Wiring wiring, RunOptions options)
    {
        this.wiring = wiring;
        this.options = options;
        Design = design;
        Engine = engine;
        layout = new EventLayout(design);
        inputs = [.. design.Inputs.Select(input => new ulong[Bits.WordCount(input.Width)])];
        transcript = new Transcript(design, options);
        Inspector = new Inspector(design, engine, wiring, inputs);
    }

    public Netlist Design { get; }

    public IEngine Engine { get; }

    public Inspector Inspector { get; }

    /// <summary>With the one in which the design stopped.</summary>
    public long Cycle => (step + Design.Timebase.StepsPerCycle - 1) / Design.Timebase.StepsPerCycle;

    public bool HasFinished { get; private set; }

    public bool HasModels => !wiring.Models.IsEmpty;

    /// <summary>Whether it stands between two cycles, and can take the next.</summary>
    public bool CanStep => obstacle is null && !HasFinished;

    public void SetInput(int port, BigInteger value)
    {
        Bits.ToWords(value, inputs[port]);
        Engine.SetInput(port, inputs[port]);
    }

    public void Run(long cycles)
    {
        RequireSound();
        if (HasFinished)
        {
            throw new BenchException(BenchDiagnostics.CannotStep("the design has called $finish"));
        }

        obstacle = "an exception left the last cycle half done";
        long goal = long.CreateSaturating(step + ((Int128)cycles * Design.Timebase.StepsPerCycle));
        try
        {
            while (step < goal && transcript.Ending is null)
            {
                step += wiring.Models.IsEmpty ? AdvanceAlone(goal - step) : AdvanceWithModels();
            }
        }
        finally
        {
            transcript.Reach(step);
        }

        HasFinished = transcript.Ending?.Status == RunStatus.Finished;
        obstacle = null;
        if (transcript.Ending?.Status == RunStatus.OutputClosed)
        {
            obstacle = "its output has been closed";
            throw new BenchException(RunDiagnostics.OutputNotWritable("its reader has gone"));
        }

        if (transcript.Ending is { Failure: DesignMessage failure } ending)
        {
            obstacle = "the design has failed";
            throw new BenchException(ending.Status == RunStatus.Failed ? RunDiagnostics.DesignFailed(failure) : RunDiagnostics.DesignRefused(failure));
        }
    }

    public Snapshot Save(Bench owner) => new()
    {
        Owner = owner,
        Cycle = Cycle,
        HasFinished = HasFinished,
        Obstacle = obstacle,
        Inputs = [.. inputs.Select(value => Bits.FromWords(value))],
        Registers = [.. Design.Registers.Select((_, register) => Engine.ReadRegister(register))],
        Memories = [.. Design.Memories.Select((_, memory) => Engine.ReadMemory(memory))],
        Models = [.. wiring.Models.Select(model => model.Model.Save())],
    };

    public void Restore(Snapshot snapshot)
    {
        obstacle = "an exception left the last snapshot half restored";
        foreach (var (port, value) in snapshot.Inputs.Index())
        {
            SetInput(port, value);
        }

        foreach (var (register, value) in snapshot.Registers.Index())
        {
            Engine.WriteRegister(register, value);
        }

        foreach (var (memory, image) in snapshot.Memories.Index())
        {
            Replace(memory, image);
        }

        foreach (var (model, state) in wiring.Models.Zip(snapshot.Models))
        {
            model.Model.Restore(state);
        }

        Engine.ClearEvents();
        transcript = new Transcript(Design, options);
        network = null;
        step = snapshot.Cycle * Design.Timebase.StepsPerCycle;
        HasFinished = snapshot.HasFinished;
        obstacle = snapshot.Obstacle;
    }

    /// <summary>Gives a memory other contents. It touches only the rows that either holds.</summary>
    public void Replace(int memory, MemoryImage contents)
    {
        int rowWords = Bits.WordCount(Design.Memories[memory].Width);
        foreach (var (image, isStale) in new[] { (Engine.ReadMemory(memory), true), (contents, false) })
        {
            foreach (var (address, words) in image.Segments)
            {
                for (int row = 0; row < words.Length / rowWords; row++)
                {
                    Engine.WriteRow(memory, address + row, isStale ? 0 : Bits.FromWords(words.AsSpan(row * rowWords, rowWords)));
                }
            }
        }
    }

    private void RequireSound()
    {
        if (obstacle is not null)
        {
            throw new BenchException(BenchDiagnostics.CannotStep(obstacle));
        }
    }

    /// <summary>The engine counts all the steps that it ever took, which after a restore are not the design's.</summary>
    private long AdvanceAlone(long steps)
    {
        long offset = step - Engine.Step;
        long taken = Engine.Advance(steps);
        transcript.AcceptAll(Engine.Events, layout, offset);
        Engine.ClearEvents();
        return taken;
    }

    private long AdvanceWithModels()
    {
        network ??= new ModelNetwork(Design, Engine, wiring, inputs);
        network.Step(step, transcript);
        return 1;
    }
}
