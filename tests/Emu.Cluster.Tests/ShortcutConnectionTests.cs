using System.Net.Sockets;
using Emu.Cluster.Links;
using Microsoft.AspNetCore.Connections;

namespace Emu.Cluster.Tests;

public sealed class ShortcutConnectionTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Both_ends_learn_when_either_gives_up(bool serverGivesUp)
    {
        using var hang = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        var shortcut = Shortcut.Create()!;
        await using var listener = await shortcut.BindAsync(shortcut);
        using var caller = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        await caller.ConnectAsync(Shortcut.AddressOf(shortcut.Name));
        await using var connection = (await listener.AcceptAsync(hang.Token))!;
        var closed = new TaskCompletionSource();
        connection.ConnectionClosed.Register(closed.SetResult);

        if (serverGivesUp)
        {
            connection.Abort(new ConnectionAbortedException());
        }
        else
        {
            caller.Shutdown(SocketShutdown.Both);
        }

        await closed.Task.WaitAsync(hang.Token);
        Assert.True((await connection.Transport.Input.ReadAsync(hang.Token)).IsCompleted);
        Assert.Equal(0, await caller.ReceiveAsync(new byte[1], hang.Token));
    }
}
