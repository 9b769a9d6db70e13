using Emu.Cluster.V1;
using Grpc.Core;

namespace Emu.Cluster.Links;

/// <summary>
/// Keeps the answer to the latest pull of a job. Its events have left their queues, so if a broken connection swallows it, the
/// coordinator asks again under the same number, and gets the same answer. One with no news took nothing, and is made afresh.
/// </summary>
internal sealed class LastReply
{
    private readonly Lock gate = new();
    private long serial;
    private Task<PullReply> reply = Task.FromResult(new PullReply());

    /// <summary>An earlier number fails. Nobody should wait for it, and the latest answer would repeat events.</summary>
    public Task<PullReply> For(long asked, Func<Task<PullReply>> make)
    {
        lock (gate)
        {
            if (asked < serial)
            {
                throw new RpcException(new Status(StatusCode.Aborted, "A later pull has been answered."));
            }

            if (asked > serial || reply is { IsCompletedSuccessfully: true, Result.News: false })
            {
                serial = asked;
                reply = make();
            }

            return reply;
        }
    }
}
