using Emu.Kernels;
using Emu.Netlists.Diagnostics;
using Emu.Planning;
using Emu.Planning.Partitioning;
using Emu.Runtime.Forecasting;
using Emu.Runtime.Hosting;
using Emu.Runtime.Snapshots;

namespace Emu.Runtime;

/// <summary>Receives the events of <see cref="Netlists.Effects.EffectKind.Sample"/> effects, in order, on the thread that called the run.</summary>
internal interface ISampleObserver
{
    /// <param name="step">The step in which the effect fired.</param>
    /// <param name="effect">Its index in the netlist that was given to the run. Every observer sees every sample.</param>
    /// <param name="arguments">Each argument in whole words. Valid during the call.</param>
    void OnSample(long step, int effect, ReadOnlySpan<ulong> arguments);
}

/// <summary>How the host carries tokens. It changes how fast a run goes, and nothing else.</summary>
internal sealed record HostTiming
{
    public const int MostFifoDepth = 1 << 16;

    /// <summary>Each report of a sprint goes to every partition, which would swamp the links of a larger job.</summary>
    private const int MostSprinters = 16;

    /// <summary>How long a token, or a credit, takes from one partition to another.</summary>
    public TimeSpan LinkDelay { get; init; }

    /// <summary>The seed of random stalls on every channel, or null for none.</summary>
    public int? JitterSeed { get; init; }

    /// <summary>The tokens that a channel holds beyond its preloaded ones, from 1. Null leaves it to Emu.</summary>
    public int? FifoDepth { get; init; }

    /// <summary>Whether partitions may run ahead across links that are slow and quiet.</summary>
    public bool RunAhead { get; init; }

    /// <summary>How long all partitions may wait, beyond the link delay, before the run is reported as stalled.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(20);

    public bool IsSlowed => LinkDelay > TimeSpan.Zero || JitterSeed is not null;

    /// <summary>Between threads, a hand-over costs too little for guessing to pay.</summary>
    public bool RunsAhead(int partitions, int nodes) => RunAhead && (nodes > 1 || IsSlowed) && partitions <= MostSprinters;
}

internal sealed record RunOptions
{
    /// <summary>Paths of the instances that become partitions. With none, the design runs uncut.</summary>
    public ImmutableArray<string> Cut { get; init; } = [];

    /// <summary>With more than one, Emu chooses a cut into this many partitions, and <see cref="Cut"/> is not used.</summary>
    public int Partitions { get; init; } = 1;

    /// <summary>A cut of this very netlist that has been chosen already. <see cref="Cut"/> and <see cref="Partitions"/> then choose nothing.</summary>
    public Assignment? Assignment { get; init; }

    /// <summary>The instances whose partitions an automatic cut must not choose.</summary>
    public ImmutableArray<Pin> Pins { get; init; } = [];

    /// <summary>The partitions of a cut by hand that run on FPGAs.</summary>
    public ImmutableArray<Offload> Offloads { get; init; } = [];

    /// <summary>Told what the user should know about the cut.</summary>
    public IReporter Reporter { get; init; } = SilentReporter.Instance;

    /// <summary>The node processes to spread the partitions over. With zero, they stay in this process.</summary>
    public int Nodes { get; init; }

    /// <summary>Gives each partition its node, where the nodes are not all alike.</summary>
    public Func<Plan, ImmutableArray<int>>? Place { get; init; }

    /// <summary>Whether the register chains on the cut become preloaded tokens. It changes only the speed.</summary>
    public bool Lookahead { get; init; } = true;

    public EngineKind Engine { get; init; } = EngineKind.Fastest;

    /// <summary>Stop with success after this many cycles.</summary>
    public long? Cycles { get; init; }

    /// <summary>Whether to give the state's hash at the limit. It keeps the state that no effect or output can show.</summary>
    public bool HashState { get; init; }

    /// <summary>Where to begin. <see cref="Cycles"/>, and every cycle and step that the run reports, still count from zero.</summary>
    public Snapshot? Restore { get; init; }

    /// <summary>Whether to give a snapshot at the limit.</summary>
    public bool SaveState { get; init; }

    public CheckpointOptions? Checkpoints { get; init; }

    /// <summary>Whether a run that can roll back takes checkpoints at its own pace, besides any of <see cref="Checkpoints"/>.</summary>
    public bool ChoosesRollbackPoints { get; init; } = true;

    public HostTiming Timing { get; init; } = new();

    public PlanEdits Edits { get; init; } = PlanEdits.None;

    /// <summary>What the design prints. The run buffers it. See <see cref="StandardOutput"/>.</summary>
    public Stream Output { get; init; } = Stream.Null;

    /// <summary>What the design prints to standard error, with its <c>$info</c> and <c>$warning</c> messages.</summary>
    public Stream Error { get; init; } = Stream.Null;

    /// <summary>Told the number of cycles done, up to about ten times a second, on the thread that called the run.</summary>
    public Action<long>? Progress { get; init; }

    public ImmutableArray<ISampleObserver> Observers { get; init; } = [];

    /// <summary>Whether somebody will look at the state, so that even what no effect can show must be computed.</summary>
    /// <remarks>A bitstream is to serve all runs of its plan, whatever they look at.</remarks>
    public bool NeedsAllState =>
        (Cycles is not null && (HashState || SaveState)) || Checkpoints is { OnlyToResume: false } || !Offloads.IsEmpty;

    /// <summary>Whether the state of every partition can be read and loaded.</summary>
    public bool HasStateAccess => Offloads.All(offload => offload.HasStateAccess);

    public bool IsCut => !Cut.IsEmpty || Partitions > 1 || Assignment is not null || !Offloads.IsEmpty;

    /// <summary>Whether the design runs as partitions, and not whole on the calling thread.</summary>
    public bool NeedsHost => IsCut || Nodes > 0;
}
