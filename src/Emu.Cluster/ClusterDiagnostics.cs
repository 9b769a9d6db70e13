using Emu.Netlists.Diagnostics;

namespace Emu.Cluster;

internal static class ClusterDiagnostics
{
    private const string SeeLogs = "set EMU_LOG=debug to see the logs";

    private const int StalledCode = 504;
    private const int NodeLostCode = 510;
    private const int NodeFailedCode = 512;

    public static bool IsNodeLost(Diagnostic diagnostic) => diagnostic.Code == NodeLostCode;

    /// <summary>Another try, on the nodes that are left, may get past a lost node, a failed call or a link that has gone quiet.</summary>
    public static bool IsSetback(Exception fault) =>
        fault is InfrastructureException { Diagnostics: [{ Code: NodeLostCode or NodeFailedCode or StalledCode }] };

    public static Diagnostic NodeLost(string node, string reason) =>
        Diagnostic.Error(510, $"lost {node}: {reason}", "the output so far is exact. If the system keeps killing the node, it may be short of memory");

    public static Diagnostic CannotStart(string what, string reason) =>
        Diagnostic.Error(511, $"cannot start {what}: {reason}", $"a cut run needs free ports on the loopback address; {SeeLogs}");

    public static Diagnostic NodeFailed(string node, string reason) => Diagnostic.Error(512, $"{node} failed: {reason}", SeeLogs);

    public static Diagnostic NodeStartedByHand() =>
        Diagnostic.Error(513, "this command serves the run that starts it, and no run did", "use 'emu run --nodes N'");
}
