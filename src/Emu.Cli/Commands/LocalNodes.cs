using System.Runtime.CompilerServices;
using Emu.Cli.Terminal;
using Emu.Cluster;
using Emu.Cluster.Nodes;
using Emu.Kernels;
using Emu.Netlists.Storage;
using Emu.Runtime;
using Emu.Runtime.Hosting;

namespace Emu.Cli.Commands;

/// <summary>Starts the silo and the nodes of one run. It is never inlined, so that an uncut run loads none of Orleans or gRPC.</summary>
internal static class LocalNodes
{
    /// <summary>A run starts this program again as <c>emu node --for-run</c>. The flag is not for users.</summary>
    public const string Command = "node";
    public const string Flag = "--for-run";

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static IPartitionHost Start(EngineFactory engines, Screen screen, RunOptions options)
    {
        var cluster = new LocalCluster(engines, screen, NodeInvocation.ThisProgram(Command, Flag))
        {
            MayDoze = !screen.IsTerminal && options.Checkpoints?.Period is null,
        };
        try
        {
            cluster.Prepare(options);
            return cluster;
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Serve(ContentCache cache) => NodeProgram.Run(cache);
}
