using System.Net;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Access;

/// <summary>A node's settings, certificates, connections and limits: EMU1000 to EMU1099.</summary>
internal static class AccessDiagnostics
{
    public static Diagnostic UnknownKey(string key, IEnumerable<string> keys, SourceSpan span) =>
        Error(1000, $"unknown key '{key}' in the cluster file", $"the nearest is '{Spelling.Nearest(key, keys)}'", span);

    public static Diagnostic UnknownVersion(string key, string? found, string known, SourceSpan span) =>
        Error(
            1001,
            found is null ? $"the cluster file has no '{key}'" : $"the cluster file is of version {found}",
            $"this Emu reads '{key}: {known}'",
            span);

    public static Diagnostic ExtraArgument(string word, string usage) => Error(1002, $"unexpected argument '{word}'", $"write {usage}");

    public static Diagnostic OpenWithoutCredentials(IPAddress listen, SourceSpan span = default) =>
        Error(
            1003,
            $"listening on {listen} needs TLS and authentication",
            "make certificates with 'emu certs DIR', and give the node --certs DIR/node, or the key 'certs'",
            span);

    public static Diagnostic OpenRedis(RedisAddress redis, SourceSpan span = default) =>
        Error(
            1004,
            $"{redis} is not on the loopback address, so it needs TLS and a password",
            $"write rediss://{redis.Server}, and put the password in ${RedisAddress.PasswordVariable}",
            span);

    public static Diagnostic NoAdvertisedAddress(IPAddress listen) =>
        Error(1005, $"cannot tell at which address other nodes find one that listens on {listen}", "name it with --advertise");

    public static Diagnostic CannotListen(IPEndPoint endpoint, string reason) =>
        Error(
            1006,
            $"cannot listen on {endpoint}: {reason}",
            "a node takes three ports in a row, on an address of this machine; see --listen and --port");

    public static Diagnostic StateInUse(string folder) =>
        Error(1007, $"another node keeps its state in '{folder}'", "give each node its own --state and --name, or leave both out");

    public static Diagnostic StateNotWritable(string folder, string reason) =>
        Error(
            1008,
            $"cannot keep the node's state in '{folder}': {reason.TrimEnd('.')}",
            "name a folder that you can write with --state");

    public static Diagnostic BadCredentials(string folder, string reason, SourceSpan span) =>
        Error(
            1010,
            $"cannot use the certificates in '{folder}': {reason}",
            "name a folder that 'emu certs DIR' made: DIR/node or DIR/clients/NAME",
            span);

    public static Diagnostic KeyIsPublic(string path) =>
        Error(1011, $"every user of this machine can read the key '{path}'", "give it mode 600");

    public static Diagnostic NotNodeCredentials(SourceSpan span = default) =>
        Error(1012, "a node cannot serve with a client's certificate", "give it the folder DIR/node that 'emu certs DIR' made", span);

    public static Diagnostic BadAuthority(string folder, string reason) =>
        Error(
            1013,
            $"cannot use the authority in '{folder}': {reason}",
            "Emu never replaces an authority: restore it, or name a new folder");

    public static Diagnostic CannotWriteCertificates(string folder, string reason) =>
        Error(1014, $"cannot write certificates to '{folder}': {reason.TrimEnd('.')}", "name a folder that you can write");

    public static Diagnostic AlreadyIssued(string folder) =>
        Error(1015, $"'{folder}' exists already", "to issue a new certificate, move that folder away first");

    public static Diagnostic RemoteWithoutCredentials(NodeAddress address) =>
        Error(
            1020,
            $"{address} is not on the loopback address, so it needs a certificate",
            "give --certs DIR/clients/NAME, or set $EMU_CERTS");

    public static Diagnostic Unreachable(NodeAddress address, string reason) =>
        Error(1021, $"cannot reach a node at {address}: {reason}", "start one with 'emu node', or name another with --cluster");

    public static Diagnostic NotTrusted(NodeAddress address) =>
        Error(
            1022,
            $"{address} did not show a valid node certificate from your authority",
            "use the certificates of that cluster. For a node that has none, leave out --certs and unset $EMU_CERTS");

    public static Diagnostic NotAdmitted(NodeAddress address, string reason) =>
        Error(1023, $"{address} refused the call: {reason}", "give --certs a folder from that cluster's 'emu certs'");

    public static Diagnostic HungUp(NodeAddress address, bool hasCredentials) =>
        Error(
            1024,
            $"{address} closed the connection",
            hasCredentials
                ? "the node has stopped, has no certificates, or does not accept yours"
                : "if the node has certificates, give --certs DIR/clients/NAME; otherwise it has stopped, or this is not its first port");

    public static Diagnostic DesignTooLarge(long bytes, long limit) =>
        Error(
            1030,
            $"the design takes {ByteSize.Format(bytes)} or more, and the node accepts {ByteSize.Format(limit)}",
            Raise("max_design"));

    public static Diagnostic TooManyCells(long cells, long limit) =>
        Error(1031, $"the design has {cells:N0} cells or more, and the node accepts {limit:N0}", Raise("max_cells"));

    public static Diagnostic TooMuchMemory(long bytes, long limit) =>
        Error(
            1032,
            $"the job's state and channels need {ByteSize.Format(bytes)} on one node, which allows {ByteSize.Format(limit)}",
            $"spread it over more nodes, lower --fifo-depth, or {Raise("max_memory")}");

    public static Diagnostic TooMuchOutput(long limit) =>
        Error(
            1033,
            $"the job printed more than the {ByteSize.Format(limit)} that the node keeps",
            $"print less, or {Raise("max_output")}");

    public static Diagnostic TooManyPartitions(int count, int limit) =>
        Error(1034, $"the job has {count:N0} partitions, and a node accepts {limit:N0}", "cut it into fewer");

    public static Diagnostic Malformed(string what, string reason) =>
        Error(1035, $"the node refuses the {what}: {reason.TrimEnd('.')}", "submit it with the same version of Emu that the node runs");

    private static string Raise(string key) => $"raise '{key}' in the cluster file";

    private static Diagnostic Error(int code, string message, string help, SourceSpan span = default) =>
        Diagnostic.Error(code, message, help, span.File is null ? [] : [new Place(span)]);
}
