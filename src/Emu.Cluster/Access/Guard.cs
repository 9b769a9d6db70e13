using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Http;

namespace Emu.Cluster.Access;

/// <summary>
/// Decides on every HTTP request, after TLS has turned strangers away. An endpoint is for nodes, on the gRPC port,
/// unless it is marked otherwise: a service that nobody thought about is closed to clients.
/// </summary>
internal sealed class Guard(bool usesTls, int dashboardPort)
{
    public RequestDelegate Check(RequestDelegate next) => context =>
    {
        var audience = context.GetEndpoint()?.Metadata.GetMetadata<Audience>() ?? Audience.Nodes;
        var caller = usesTls ? Identify(context.Connection.ClientCertificate) : Caller.Local;
        int? refusal = caller switch
        {
            null => StatusCodes.Status401Unauthorized,
            _ when !IsOwnHost(context.Request) || IsFromAnotherSite(context.Request) => StatusCodes.Status403Forbidden,
            _ when context.GetEndpoint() is null => StatusCodes.Status404NotFound,
            _ when audience.IsWeb != (context.Connection.LocalPort == dashboardPort) => StatusCodes.Status404NotFound,
            _ when caller.Role < audience.Least => StatusCodes.Status403Forbidden,
            _ => null,
        };
        if (refusal is { } status)
        {
            context.Response.StatusCode = status;
            return Task.CompletedTask;
        }

        context.Features.Set(caller);
        return next(context);
    };

    /// <summary>The handshake has checked who signed it. A connection may outlast it, though.</summary>
    private static Caller? Identify(X509Certificate2? certificate) =>
        certificate is not null && certificate.NotAfter >= DateTime.Now && Credentials.ClaimOf(certificate) is { } role
            ? new Caller(certificate.GetNameInfo(X509NameType.SimpleName, forIssuer: false), role)
            : null;

    /// <summary>
    /// A browser reaches the loopback address, and shows its certificate, for any page that asks. Such a page may
    /// link to the dashboard, which the user then sees and the page does not. It may do nothing else.
    /// </summary>
    private static bool IsFromAnotherSite(HttpRequest request)
    {
        var headers = request.Headers;
        if (headers.Origin.Count > 0
            && !string.Equals(headers.Origin, $"{request.Scheme}://{request.Host}", StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        bool followsLink =
            HttpMethods.IsGet(request.Method) && headers["Sec-Fetch-Mode"] == "navigate" && headers["Sec-Fetch-Dest"] == "document";
        return headers["Sec-Fetch-Site"].ToString() is not ("" or "none" or "same-origin") && !followsLink;
    }

    /// <summary>
    /// A page can point its own name at the loopback address, and so become the dashboard's origin. With TLS, the browser's
    /// check of the name prevents that. Any port will do, because a tunnel changes it.
    /// </summary>
    private bool IsOwnHost(HttpRequest request) => usesTls || new NodeAddress(request.Host.Host, 0).IsLoopback;
}
