using Emu.Cluster.Stores;
using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;

namespace Emu.Cluster.Tests.Stores;

public sealed class JobFileTests
{
    [Fact]
    public void It_is_the_packed_size_that_must_fit_the_store()
    {
        byte[] state = new byte[2 << 20];
        Assert.Equal(Checkpoint(), JobFile.Unpack<StoredCheckpoint>(Pack().Bytes!));

        new Random(1).NextBytes(state);
        Assert.Equal(914, Assert.Throws<InfrastructureException>(Pack).Diagnostics[0].Code);

        StoredCheckpoint Checkpoint() => new() { Snapshot = ByteString.CopyFrom(state) };

        JobFile Pack() => JobFile.Of(JobFile.Checkpoint, Checkpoint(), mostBytes: 1 << 20);
    }
}
