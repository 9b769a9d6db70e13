using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Emu.Cluster.Access;

internal enum Role
{
    /// <summary>May use the control API, the dashboard and the metrics.</summary>
    Client,

    /// <summary>May also exchange tokens, state and grain calls.</summary>
    Node,
}

/// <summary>Who made a request that the <see cref="Guard"/> let in.</summary>
internal sealed record Caller(string Name, Role Role)
{
    /// <summary>A node without certificates listens on the loopback address only, and trusts its machine.</summary>
    public static Caller Local { get; } = new("local", Role.Node);

    public static Caller Of(HttpContext context) => context.Features.GetRequiredFeature<Caller>();
}
