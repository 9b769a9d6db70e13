using Emu.Netlists.Diagnostics;

namespace Emu.Cluster;

/// <summary>What a standing cluster, and its clients, have to say: EMU0900 to EMU0999.</summary>
internal static class StandingDiagnostics
{
    public static Diagnostic CannotJoin(string reason) =>
        Diagnostic.Error(901, $"the node cannot join its cluster: {reason}", "every node must reach Redis, and the first and third port of every other");

    public static Diagnostic Reconnecting(string reason) =>
        Diagnostic.Warning(902, $"lost touch with the cluster: {reason}", "the job is safe, and its output will go on here. Ctrl-C stops waiting");

    public static Diagnostic LostTouch(long job, string reason) =>
        Diagnostic.Error(903, $"cannot reach job {job}: {reason}", $"it stays in the cluster; follow it again with: emu logs -f {job}");

    public static Diagnostic NoSuchJob(long job) =>
        Diagnostic.Error(904, $"the cluster has no job {job}", "'emu jobs' lists them. Old jobs are pruned, and a Redis with no persistence forgets all");

    public static Diagnostic NoSuchNode(string node, IEnumerable<string> nodes) =>
        Diagnostic.Error(905, $"the cluster has no node '{node}'", $"its nodes are: {string.Join(", ", nodes)}");

    public static Diagnostic NotEnded(long job) =>
        Diagnostic.Error(906, $"job {job} has not ended", $"wait for it with 'emu logs -f {job}', or end it with 'emu cancel {job}'");

    public static Diagnostic NoSnapshot(long job) =>
        Diagnostic.Error(907, $"job {job} has no checkpoint", "a job takes its first after the period that --checkpoint-every gives");

    public static Diagnostic NeedsOperand(string usage) => Diagnostic.Error(908, "an argument is missing", $"write {usage}");

    public static Diagnostic NeedsClient(string flag) => Diagnostic.Error(
        909,
        $"{flag} cannot go with --detach, since only the client writes files",
        "'emu fetch JOB' takes --summary and --save later. For waves, stay attached, or restore a fetched snapshot");

    public static Diagnostic StoreFull(string store, string reason) => Diagnostic.Error(
        910,
        $"cannot write to {store}: {reason}",
        "make room, with 'emu remove JOB' for one. A job's last checkpoint is intact: 'emu fetch JOB --save FILE' gets it, for --restore");

    public static Diagnostic StoreOutOfReach(string store, string reason) =>
        Diagnostic.Error(911, $"cannot use {store}: {reason}", "check that it runs, and its address and password");

    public static Diagnostic StateUnusable(string file, string reason) =>
        Diagnostic.Error(912, $"cannot use the node's state '{file}': {reason}", "check the disk, or start afresh with another --state folder");

    public static Diagnostic OtherStoreVersion(string found, string known) => Diagnostic.Error(
        913,
        $"the cluster's stored state has version {found}, and this Emu knows only version {known}",
        "use the Emu that wrote it, or start afresh with another state folder or cluster name");

    public static Diagnostic TooLargeToStore(string what, long bytes, long most) => Diagnostic.Error(
        914, $"the job's {what} packs to {bytes >> 20:N0} MiB, and a cluster stores at most {most >> 20:N0} MiB", "run it without --cluster");

    public static Diagnostic GivenUp(long job, int setbacks, string last) => Diagnostic.Error(
        915,
        $"job {job} lost its nodes {setbacks} times without reaching a new checkpoint; the last time: {last}",
        "see the nodes' logs. They may be short of memory, or unable to reach each other");

    public static Diagnostic StoreDamaged(string reason) => Diagnostic.Error(
        916, $"cannot read the cluster's store: {reason}", "check its disk; 'emu remove JOB' drops what is left of the job");

    public static Diagnostic StoreTooSlow(int tries) => Diagnostic.Error(
        917,
        $"the store answers, but {tries} times it was too slow to take or give the job's design or checkpoint",
        "give the nodes a faster link to Redis, or run the design without --cluster");

    public static Diagnostic Waiting(long job) =>
        Diagnostic.Notice(920, $"job {job} waits for free cores", "'emu jobs' and 'emu nodes' show who has them");

    public static Diagnostic Resuming(long job, string setback, long? checkpoint) =>
        Diagnostic.Notice(921, $"job {job} resumes from {(checkpoint is null ? "its start" : $"cycle {checkpoint:N0}")}: {setback}", null);

    public static Diagnostic GoesOn(long job) =>
        Diagnostic.Notice(922, $"job {job} goes on in the cluster", $"follow it with 'emu logs -f {job}', or end it with 'emu cancel {job}'");

    public static Diagnostic Cancelled(long job, long cycles) => Diagnostic.Notice(923, $"job {job} was cancelled after {cycles:N0} cycles", null);
}
