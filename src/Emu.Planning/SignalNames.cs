using Emu.Netlists;
using Emu.Planning.Cutting;

namespace Emu.Planning;

/// <summary>Finds what the RTL calls the bits of a channel.</summary>
internal sealed class SignalNames(Netlist design)
{
    private readonly Drivers drivers = new(design);

    /// <summary>By the net that drives them, the bits of signals, and where in its signal each run of them starts.</summary>
    private ILookup<NetId, (NamedNet Signal, BitRange Bits, int Start)> Mentions =>
        field ??= design.Signals.SelectMany(MentionsIn).ToLookup(mention => mention.Bits.Net);

    /// <summary>The name of the signal that holds one bit of a piece, and the bits of the piece that the name stands for.</summary>
    public (string Name, BitRange Bits) Find(BitRange piece, int bit)
    {
        var cell = design[piece.Net];
        if (cell.Kind == CellKind.Register)
        {
            var register = design.Registers[cell.Index];
            return (Select(design.PathOf(register.Origin.Scope, register.Name), cell.Width, piece.Offset, piece.Width), piece);
        }

        // The driver's own name for a signal comes before the names that it has elsewhere.
        foreach (var (signal, bits, start) in Mentions[piece.Net].OrderBy(mention => mention.Signal.Origin.Scope != cell.Origin.Scope))
        {
            if (bits.Offset <= bit && bit < bits.End)
            {
                int from = Math.Max(bits.Offset, piece.Offset);
                var shared = new BitRange(piece.Net, from, Math.Min(bits.End, piece.End) - from);
                string path = design.PathOf(signal.Origin.Scope, signal.Name);
                return (Select(path, design[signal.Net].Width, start + from - bits.Offset, shared.Width), shared);
            }
        }

        return (design.PathOf(cell.Origin.Scope, $"<logic at {cell.Origin.Span}>"), piece);
    }

    /// <summary>The first few names in a channel.</summary>
    public string Describe(Channel channel)
    {
        const int Shown = 3;
        string names = string.Join(", ", channel.Pieces.Take(Shown).Select(piece => Find(piece, piece.Offset).Name));
        return channel.Pieces.Length > Shown ? $"{names} and {channel.Pieces.Length - Shown} more" : names;
    }

    private static string Select(string path, int whole, int offset, int width) => width switch
    {
        _ when width == whole => path,
        1 => $"{path}[{offset}]",
        _ => $"{path}[{offset + width - 1}:{offset}]",
    };

    private IEnumerable<(NamedNet Signal, BitRange Bits, int Start)> MentionsIn(NamedNet signal)
    {
        int start = 0;
        foreach (var (bits, length) in drivers.Of(signal.Net).ToArray())
        {
            yield return (signal, bits, start);
            start += length;
        }
    }
}
