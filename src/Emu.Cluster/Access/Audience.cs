using Microsoft.AspNetCore.Builder;

namespace Emu.Cluster.Access;

/// <summary>Who may use an endpoint, and on which port.</summary>
internal sealed record Audience(Role Least, bool IsWeb)
{
    public static Audience Nodes { get; } = new(Role.Node, IsWeb: false);
}

internal static class AudienceExtensions
{
    /// <summary>Lets clients call a gRPC service.</summary>
    public static T OpenToClients<T>(this T endpoint)
        where T : IEndpointConventionBuilder => endpoint.WithMetadata(new Audience(Role.Client, IsWeb: false));

    /// <summary>Serves pages to clients, on the dashboard's port.</summary>
    public static T OpenToBrowsers<T>(this T endpoint)
        where T : IEndpointConventionBuilder => endpoint.WithMetadata(new Audience(Role.Client, IsWeb: true));
}
