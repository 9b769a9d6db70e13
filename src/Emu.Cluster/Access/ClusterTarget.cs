using System.Net.Sockets;
using System.Security.Authentication;
using Emu.Netlists.Diagnostics;
using Grpc.Core;
using Grpc.Net.Client;

namespace Emu.Cluster.Access;

/// <summary>The node that a command talks to, and the credentials that it shows.</summary>
internal sealed record ClusterTarget(NodeAddress Address, Credentials? Credentials)
{
    public GrpcChannel Connect() => Dialer.For(Credentials).Connect(Address);

    /// <summary>
    /// What a call that did not get through means to the user. A node tells a stranger nothing, so this goes by how it hung up.
    /// </summary>
    public DiagnosticException Explain(RpcException failure)
    {
        var causes = new List<Exception>();
        for (var cause = failure.Status.DebugException; cause is not null; cause = cause.InnerException)
        {
            causes.Add(cause);
        }

        if (failure.StatusCode is StatusCode.Unauthenticated or StatusCode.PermissionDenied)
        {
            return new RefusalException(AccessDiagnostics.NotAdmitted(Address, "it does not accept these credentials"));
        }

        if (causes.OfType<AuthenticationException>().Any())
        {
            return new RefusalException(AccessDiagnostics.NotTrusted(Address));
        }

        // If the connection ends before .NET has handed it the request, its exception has no further cause.
        bool hungUp = (causes.OfType<IOException>().Any() || causes is [.., HttpRequestException]) && !causes.OfType<TimeoutException>().Any();
        string detail = failure.StatusCode == StatusCode.DeadlineExceeded ? "it did not answer in time" : failure.Status.Detail;
        string reason = causes.LastOrDefault(cause => cause is SocketException or TimeoutException)?.Message ?? detail;
        return new InfrastructureException(
            hungUp
                ? AccessDiagnostics.HungUp(Address, Credentials is not null)
                : AccessDiagnostics.Unreachable(Address, reason.TrimEnd('.')),
            failure);
    }
}
