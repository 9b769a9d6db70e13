using Emu.Netlists.Diagnostics;

namespace Emu.Cluster;

internal static class ClusterDiagnostics
{
    private const string SeeLogs = "set EMU_LOG=debug to see the logs";

    public static Diagnostic NodeLost(string node, string reason) =>
        Diagnostic.Error(510, $"lost {node}: {reason}", "the output so far is exact. If the system keeps killing the node, it may be short of memory");

    public static bool IsNodeLost(Diagnostic diagnostic) => diagnostic.Code == NodeLost("", "").Code;

    public static Diagnostic CannotStart(string what, string reason) =>
        Diagnostic.Error(511, $"cannot start {what}: {reason}", $"a cut run needs free ports on the loopback address; {SeeLogs}");

    public static Diagnostic NodeFailed(string node, string reason) => Diagnostic.Error(512, $"{node} failed: {reason}", SeeLogs);

    public static Diagnostic NodeStartedByHand() =>
        Diagnostic.Error(513, "this command serves the run that starts it, and no run did", "use 'emu run --nodes N'");
}
