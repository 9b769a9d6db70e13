using Emu.Cluster.Nodes;
using Emu.Cluster.V1;
using Grpc.Core;

namespace Emu.Cluster.Links;

internal sealed class TokenService(JobTable jobs) : Tokens.TokensBase
{
    public override Task Subscribe(Greeting request, IServerStreamWriter<TokenBatch> responseStream, ServerCallContext context) =>
        jobs.Find(request.Job)?.AnswerAsync(request, Outflow.Direct(responseStream, context), context.CancellationToken)
        ?? throw new RpcException(new Status(StatusCode.NotFound, "There is no such job on this node."));
}
