using Emu.Cluster.Nodes;
using Emu.Cluster.V1;
using Grpc.Core;

namespace Emu.Cluster.Links;

/// <param name="jobs">Those on this node.</param>
/// <param name="warmUp">Only the nodes of a local run have one.</param>
internal sealed class TokenService(JobTable jobs, WarmUp? warmUp = null) : Tokens.TokensBase
{
    public override Task Subscribe(Greeting request, IServerStreamWriter<TokenBatch> responseStream, ServerCallContext context)
    {
        var writer = Outflow.Direct(responseStream, context);
        var answer = request.Job == WarmUp.Job
            ? warmUp?.AnswerAsync(request, writer, context.CancellationToken)
            : jobs.Find(request.Job)?.AnswerAsync(request, writer, context.CancellationToken);
        return answer ?? throw new RpcException(new Status(StatusCode.NotFound, "There is no such job on this node."));
    }
}
