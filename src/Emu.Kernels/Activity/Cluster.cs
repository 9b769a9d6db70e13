using Emu.Kernels.Profiling;
using Emu.Netlists;

namespace Emu.Kernels.Activity;

/// <summary>A value that passes between clusters: an input, a register, a memory or a result.</summary>
internal sealed class Wire(NetId? net, double changeRate)
{
    /// <summary>Null for a memory.</summary>
    public NetId? Net => net;

    public double ChangeRate => changeRate;

    public Cluster? Producer { get; set; }

    public HashSet<Cluster> Readers { get; } = [];

    /// <summary>What its producer pays in each run to publish it: the store, the comparison, and the laziness lost.</summary>
    public double PublishingCost { get; set; }
}

/// <summary>A block in the making.</summary>
internal sealed class Cluster(int number)
{
    public int Number => number;

    /// <summary>Its place in an order in which every cluster follows those that it reads.</summary>
    public int Position { get; set; }

    /// <summary>See <see cref="Block.IsEarly"/>.</summary>
    public bool IsEarly { get; set; }

    public Cluster? MergedInto { get; set; }

    public List<Sink> Sinks { get; } = [];

    public HashSet<Wire> Reads { get; } = [];

    public HashSet<Wire> Results { get; } = [];

    public HashSet<Cluster> Before { get; } = [];

    public HashSet<Cluster> After { get; } = [];

    public Load Load { get; set; }

    public Cluster Current => MergedInto is null ? this : MergedInto = MergedInto.Current;

    /// <summary>Hashing by number keeps the generated code the same from run to run.</summary>
    public override int GetHashCode() => number;

    public override bool Equals(object? obj) => ReferenceEquals(this, obj);
}

/// <summary>What a cluster costs, in machine instructions to a step.</summary>
/// <param name="When">The samples in which something that it reads changed.</param>
/// <param name="Work">The cost of one run.</param>
/// <param name="Reads">The number of wires that it reads.</param>
/// <param name="Wakes">How many of those change in a step.</param>
internal readonly record struct Load(SampleSet When, double Work, int Reads, double Wakes)
{
    /// <summary>For each wire in each run.</summary>
    public const double Read = 0.5;

    private const double FlagTest = 1.5;
    private const double Entry = 4;

    /// <summary>A mispredicted flag test, paid as often as the rarer outcome comes.</summary>
    private const double Miss = 30;

    /// <summary>What others pay for each change that they must tell it of, and for each wire that they must watch for it.</summary>
    private const double Wake = 2;
    private const double Watch = 0.05;

    /// <summary>Each wire adds this chance of activity that the samples missed, which keeps quiet clusters small.</summary>
    private const double Unseen = 0.0005;

    public double Awake => Work + (Read * Reads);

    public double Sleeping
    {
        get
        {
            double rate = Math.Min(1, When.Share + (Unseen * Reads));
            return FlagTest + (rate * (Awake + Entry)) + (Miss * Math.Min(rate, 1 - rate)) + (Wake * Wakes) + (Watch * Reads);
        }
    }

    public double Cost => Math.Min(Awake, Sleeping);
}
