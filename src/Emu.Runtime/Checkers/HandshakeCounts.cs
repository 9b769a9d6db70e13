using System.Text;
using Emu.Netlists;
using Emu.Netlists.Effects;

namespace Emu.Runtime.Checkers;

/// <summary>The cycles of a run in which an interface was valid and ready, and those in which it was only valid.</summary>
internal sealed class HandshakeCount(string name)
{
    public string Name => name;

    public long Transfers { get; set; }

    public long Stalls { get; set; }
}

/// <summary>Counts the samples of a netlist's handshake checkers, which are those with a name.</summary>
internal sealed class HandshakeCounts(Netlist netlist) : ISampleObserver
{
    private readonly HandshakeCount?[] byEffect =
    [
        .. netlist.Effects.Select(effect => effect is { Kind: EffectKind.Sample, Format: [var label] }
            ? new HandshakeCount(Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(label.Literal)))
            : null),
    ];

    public ImmutableArray<HandshakeCount> All => [.. byEffect.OfType<HandshakeCount>()];

    public void OnSample(long step, int effect, ReadOnlySpan<ulong> arguments)
    {
        if (byEffect[effect] is { } count)
        {
            count.Transfers += (long)arguments[0];
            count.Stalls += 1 - (long)arguments[0];
        }
    }
}
