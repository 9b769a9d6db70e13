using System.Numerics;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Frontend.Lowering;

/// <summary>A one-bit net changing to a level.</summary>
internal readonly record struct Edge(NetId Net, bool Level);

/// <summary>When something acts: on any of some edges, or else once at the start, or else in every step.</summary>
/// <remarks>All that one system task does shares one instance.</remarks>
internal sealed record Timing(TaskTiming Kind, ImmutableArray<Edge> Edges)
{
    public static Timing On(params ImmutableArray<Edge> edges) => new(TaskTiming.Edge, edges);
}

/// <summary>Something that happens at a time of its own.</summary>
internal sealed record Timed<T>(Timing Timing, T Action);

/// <summary>A register, or the placeholder of a reset, that takes a value.</summary>
internal readonly record struct Assignment(NetId Register, NetId Value);

/// <summary>A latch or a loop: logic that reads what it last settled to.</summary>
/// <param name="Held">The register with that earlier value.</param>
/// <param name="Settled">What the logic settles to now.</param>
/// <param name="Failure">A refusal that is enabled when it does not settle.</param>
internal sealed record Keeper(NetId Held, NetId Settled, Effect? Failure = null);

/// <summary>
/// The design as acyclic logic that still has its own clocks. The builder has the cells, ports, state and signals.
/// What the state does, and when, is kept here until one cycle of it is folded into the builder.
/// </summary>
internal sealed class Circuit
{
    private const int FirstPlaceholder = 1 << 30;
    private const int DeepestTest = 3;

    private readonly HashSet<(int Scope, string Name)> names = [];
    private int placeholders;

    public Circuit()
    {
        Time = Placeholder(64);
        IsTimeRounded = Placeholder(1);
    }

    public NetlistBuilder Builder { get; } = new();

    public Logic Logic => Builder.Logic;

    /// <summary>Stands for the present time.</summary>
    public NetId Time { get; }

    /// <summary>Stands for whether that was rounded up from half a unit.</summary>
    public NetId IsTimeRounded { get; }

    public bool UsesTime { get; set; }

    /// <summary>What stands for each input of the design, until it is known to be a clock, a reset or data.</summary>
    public List<NamedNet> Inputs { get; } = [];

    public List<Timed<Assignment>> Assignments { get; } = [];

    public List<Timed<MemoryWrite>> Writes { get; } = [];

    public List<Timed<Effect>> Effects { get; } = [];

    /// <summary>How many of the builder's effects, from the first, belong to initial blocks.</summary>
    public int InitialEffects { get; set; }

    public List<Keeper> Keepers { get; } = [];

    /// <summary>The nets that open latches.</summary>
    public List<NetId> LatchEnables { get; } = [];

    /// <summary>By register. A missing one has none.</summary>
    public Dictionary<int, BigInteger> UninitialisedBits { get; } = [];

    public List<RowRange> UninitialisedRows { get; } = [];

    /// <summary>Everything that waits on edges, with the net that says what it then does.</summary>
    public IEnumerable<(ImmutableArray<Edge> Edges, NetId Outcome, Origin Origin)> Waiters =>
        Assignments.Select(timed => (timed.Timing.Edges, timed.Action.Value, Logic[timed.Action.Register].Origin))
            .Concat(Writes.Select(timed => (timed.Timing.Edges, timed.Action.Enable, timed.Action.Origin)))
            .Concat(Effects.Select(timed => (timed.Timing.Edges, timed.Action.Enable, timed.Action.Origin)))
            .Where(waiter => !waiter.Edges.IsEmpty);

    /// <summary>The asynchronous resets: the nets that a block both waits on and tests first. No result depends on finding them all.</summary>
    public HashSet<NetId> FindResets()
    {
        return [.. Waiters
            .Where(waiter => waiter.Edges.Length > 1)
            .SelectMany(waiter => Tests(waiter.Outcome, DeepestTest).Intersect(waiter.Edges.Select(edge => edge.Net)))];

        IEnumerable<NetId> Tests(NetId net, int depth) => Logic[net] switch
        {
            { Kind: CellKind.Slice or CellKind.Concat or CellKind.Not } cell => Tests(cell.Inputs[0], depth).Append(net),
            { Kind: CellKind.Mux or CellKind.And or CellKind.Or } cell when depth > 0 =>
                cell.Inputs.SelectMany(input => Tests(input, depth - 1)).Append(net),
            _ => [net],
        };
    }

    /// <summary>A net with no meaning yet, which must be substituted before the netlist is complete.</summary>
    public NetId Placeholder(int width) => Logic.Verbatim(CellKind.Input, width, [], FirstPlaceholder + placeholders++);

    /// <summary>Adds a register at the present origin, changing its name if the scope has one like it.</summary>
    public NetId AddRegister(string name, int width, BigInteger initial = default)
    {
        string unique = name;
        for (int serial = 2; !names.Add((Logic.Origin.Scope, unique)); serial++)
        {
            unique = $"{name}${serial}";
        }

        return Builder.AddRegister(unique, width, initial);
    }

    /// <summary>The edge, named by the net before any inverter, so that all who wait on it name it alike.</summary>
    public Edge EdgeOf(NetId net, bool level) =>
        Logic[net] is { Kind: CellKind.Not } inverter ? new Edge(inverter.Inputs[0], !level) : new Edge(net, level);

    /// <summary>An effect, at the present origin, that ends the run because the design did what cannot be emulated.</summary>
    public Effect Refusal(NetId enable, Diagnostic reason)
    {
        string text = string.Join("\n  ", reason.Places.Select(place => $"{place.Span}  {place.Note}".TrimEnd()).Prepend(reason.Message));
        return new Effect(EffectKind.Refuse, enable, [], [FormatPiece.Of(SourceText.FromUnicode(text))], Logic.Origin);
    }

    /// <summary>The nets that these depend on, themselves included.</summary>
    public HashSet<NetId> ConeOf(IEnumerable<NetId> roots) => Cones.Of(roots, net => Logic[net].Inputs);
}
