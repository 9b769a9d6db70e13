using System.Net.Sockets;
using Emu.Testing;

namespace Emu.Runtime.Tests;

public sealed class PipeOutputTests
{
    private const int BrokenPipe = 32;

    [Fact]
    public async Task A_pipe_that_does_not_block_gets_every_byte_once_and_fails_when_its_reader_has_gone()
    {
        using var folder = new ScratchFolder();
        var address = new UnixDomainSocketEndPoint(folder["pipe"]);
        using var listener = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        using var near = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified) { SendBufferSize = 4096 };
        listener.Bind(address);
        listener.Listen();
        await near.ConnectAsync(address);
        near.Blocking = false;
        using var output = new PipeOutput((int)near.Handle);
        byte[] sent = new byte[1 << 20];
        byte[] received = new byte[sent.Length];
        new Random(1).NextBytes(sent);

        using (var far = new NetworkStream(await listener.AcceptAsync(), ownsSocket: true))
        {
            var reading = far.ReadExactlyAsync(received).AsTask();
            await Task.Run(() => output.Write(sent));
            await reading;
        }

        Assert.Equal(sent, received);
        Assert.Equal(BrokenPipe, Assert.Throws<IOException>(() => output.Write(sent)).HResult);
    }
}
