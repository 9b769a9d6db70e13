using Emu.Testing;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>Needs no privileges. Each node has a loopback address that nothing else uses, so its ports are free when it returns.</summary>
internal sealed class LoopbackTestbed : Testbed
{
    public LoopbackTestbed(string name, int nodes, int cores)
        : base(name)
    {
        string network = $"127.{Random.Shared.Next(1, 255)}.{Random.Shared.Next(256)}";
        string[] flags = ["--port", "17400", "--redis", Redis.Address, "--cores", $"{cores}"];
        Nodes =
        [
            .. Enumerable.Range(1, nodes).Select(n => new Node($"n{n}", ["--listen", $"{network}.{n}", .. flags]) { LogFile = LogOf($"n{n}") }),
        ];
    }

    public override RedisServer Redis { get; } = new();

    public override IReadOnlyList<Node> Nodes { get; }

    public override IDisposable FillStore()
    {
        Redis.Command("config", "set", "maxmemory", "1");
        return new Undo(() => Redis.Command("config", "set", "maxmemory", "0"));
    }
}
