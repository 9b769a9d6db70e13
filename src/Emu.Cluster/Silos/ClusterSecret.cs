using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http;

namespace Emu.Cluster.Silos;

/// <summary>
/// What the processes of one cluster know, and other users of the machine do not. Any of those can reach a loopback port,
/// so every port asks for it before it reads anything else. It travels on a node's standard input, never in its arguments.
/// </summary>
internal sealed class ClusterSecret(string text)
{
    public const string Header = "emu-secret";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly byte[] bytes = Encoding.ASCII.GetBytes(text);

    public string Text => text;

    public static ClusterSecret Create() => new(RandomNumberGenerator.GetHexString(64));

    /// <summary>Middleware for a connection to a silo.</summary>
    public ConnectionDelegate Tell(ConnectionDelegate next) => async connection =>
    {
        await connection.Transport.Output.WriteAsync(bytes);
        await next(connection);
    };

    /// <summary>Middleware for a connection from a silo.</summary>
    public ConnectionDelegate Ask(ConnectionDelegate next) => async connection =>
    {
        using var deadline = new CancellationTokenSource(Patience);
        var input = connection.Transport.Input;
        var received = (await input.ReadAtLeastAsync(bytes.Length, deadline.Token)).Buffer;
        var told = received.Slice(0, Math.Min(received.Length, bytes.Length));
        bool knows = CryptographicOperations.FixedTimeEquals(told.ToArray(), bytes);
        input.AdvanceTo(told.End);
        if (!knows)
        {
            throw new ConnectionAbortedException("The caller does not know the cluster's secret.");
        }

        await next(connection);
    };

    /// <summary>Middleware for a gRPC call.</summary>
    public RequestDelegate Ask(RequestDelegate next) => context =>
    {
        if (CryptographicOperations.FixedTimeEquals(Encoding.ASCII.GetBytes(context.Request.Headers[Header].ToString()), bytes))
        {
            return next(context);
        }

        context.Response.StatusCode = StatusCodes.Status401Unauthorized;
        return Task.CompletedTask;
    };
}
