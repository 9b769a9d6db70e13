using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace Emu.Cluster.Grains;

/// <summary>Puts a grain on the silo that the caller names. The built-in strategies take that as a hint, and may quietly ignore it.</summary>
[GenerateSerializer]
[Immutable]
internal sealed class PlannedPlacement : PlacementStrategy
{
    /// <summary>Names the silo for the grain calls that follow in this asynchronous flow.</summary>
    public static void Choose(SiloAddress silo) => RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
}

[AttributeUsage(AttributeTargets.Class)]
internal sealed class PlannedPlacementAttribute() : PlacementAttribute(new PlannedPlacement());

internal sealed class PlannedPlacementDirector : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context) =>
        Task.FromResult((SiloAddress)target.RequestContextData[IPlacementDirector.PlacementHintKey]);
}
