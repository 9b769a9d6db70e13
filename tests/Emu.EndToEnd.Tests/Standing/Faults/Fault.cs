namespace Emu.EndToEnd.Tests.Standing.Faults;

internal enum Fault
{
    /// <summary>kill -9 of any node. It may hold partitions, the scheduler or the client's stream, or nothing.</summary>
    Kill,
    KillCoordinator,

    /// <summary>kill -9 of the coordinator, once Redis has a checkpoint's bytes and has not yet stored them.</summary>
    KillInCheckpoint,

    /// <summary>kill -9 of the coordinator, and then of its successor.</summary>
    KillInRecovery,

    /// <summary>kill -9 of all nodes at once.</summary>
    KillAll,
    KillRedis,

    /// <summary>SIGSTOP of one of the job's nodes until the job has moved on, so that a stale node returns.</summary>
    Hang,

    /// <summary>SIGSTOP of any node, for about as long as the others take to give it up.</summary>
    Pause,
    Drain,
    Terminate,

    /// <summary>Ends the job, with an error.</summary>
    FullStore,

    /// <summary>
    /// One of the job's nodes reaches nobody until the job has moved on. It needs a <see cref="NetworkTestbed"/>, as do the next
    /// two.
    /// </summary>
    CutOff,

    /// <summary>Any node reaches nobody, for about as long as the others take to give it up.</summary>
    BriefCut,

    /// <summary>Two nodes, or all, reach Redis but not each other, for up to 20 s.</summary>
    Split,
}
