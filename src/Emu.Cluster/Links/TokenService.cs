using System.Globalization;
using Emu.Cluster.Nodes;
using Emu.Cluster.V1;
using Grpc.Core;

namespace Emu.Cluster.Links;

internal sealed class TokenService(JobTable jobs) : Tokens.TokensBase
{
    public const string JobHeader = "emu-job";
    public const string NodeHeader = "emu-node";

    public override async Task Exchange(IAsyncStreamReader<TokenBatch> requestStream, IServerStreamWriter<TokenBatch> responseStream, ServerCallContext context)
    {
        var headers = context.RequestHeaders;
        if (jobs.Find(headers.GetValue(JobHeader) ?? "") is not { } job || !int.TryParse(headers.GetValue(NodeHeader), CultureInfo.InvariantCulture, out int peer))
        {
            throw new RpcException(new Status(StatusCode.NotFound, "There is no such job on this node."));
        }

        await context.WriteResponseHeadersAsync([]);
        await job.PumpAsync(peer, requestStream, responseStream);
    }
}
