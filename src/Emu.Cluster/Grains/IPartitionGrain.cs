using Emu.Cluster.V1;
using Orleans.Concurrency;

namespace Emu.Cluster.Grains;

/// <summary>
/// One partition of one job: the key is the partition's number, extended by the job's. The calls come in the order below.
/// Each may come more than once (see <see cref="Insistence"/>). None is made for a cycle: tokens and events go past the grain.
/// </summary>
internal interface IPartitionGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>Adds to the bytes of the netlist, which may be larger than any one message.</summary>
    Task Upload(int offset, Immutable<byte[]> part);

    /// <summary>Checks the netlist, builds its engine and attaches its channels. Returns the error, if that fails.</summary>
    Task<Packed<Report>?> Load(int bytes, Packed<JobSpec> job);

    /// <summary>Opens the links of its node. Only once all partitions of the job are loaded.</summary>
    Task Connect();

    Task Start();

    Task<Packed<PartitionState>> Inspect();

    Task<Packed<PartitionResult>> Stop();

    /// <summary>Frees all that the partition holds, at any stage, even while it loads.</summary>
    [AlwaysInterleave]
    Task Release();
}
