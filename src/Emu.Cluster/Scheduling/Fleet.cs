using Emu.Cluster.V1;

namespace Emu.Cluster.Scheduling;

/// <summary>The nodes, as the scheduler sees them at one moment. They are known by their silos.</summary>
/// <param name="Open">Those that are heard and take jobs.</param>
/// <param name="Draining">Those whose jobs must move.</param>
/// <param name="IsDead">Tells those that the cluster has declared dead, or that have left.</param>
/// <param name="IsSettled">False while a node has just fallen silent. Its fate is worth waiting for.</param>
internal sealed record Fleet(ImmutableArray<Pulse> Open, IReadOnlySet<string> Draining, Func<string, bool> IsDead, bool IsSettled);
