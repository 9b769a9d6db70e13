using Microsoft.Extensions.Logging;

namespace Emu.Cluster.Nodes;

/// <summary>
/// Learns that this node is no longer a member, as after a hang that the others took for its death.
/// Orleans would end the process; a standing node drops all its work and joins again.
/// </summary>
internal sealed partial class Expulsion(ILogger<Expulsion> logger) : IFatalErrorHandler
{
    private readonly TaskCompletionSource<string> reason = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task<string> Reason => reason.Task;

    public void Expel(string why) => reason.TrySetResult(why);

    public bool IsUnexpected(Exception exception) => exception is not ThreadAbortException;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
    {
        LogFatal(exception, context);
        Expel(exception is null ? "the other nodes took it for dead" : exception.Message);
    }

    [LoggerMessage(LogLevel.Warning, "The silo cannot go on: {Context}")]
    private partial void LogFatal(Exception? exception, string? context);
}
