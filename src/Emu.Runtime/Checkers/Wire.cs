using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Runtime.Checkers;

/// <summary>A net with operators, so that a checker's logic reads like Verilog.</summary>
internal readonly struct Wire(Logic logic, NetId net)
{
    public NetId Net => net;

    public int Width => logic.WidthOf(net);

    public Wire Any => With(logic.Any(net));

    public Wire this[int bit] => this[bit, bit];

    public Wire this[int high, int low] => With(logic.Slice(net, low, high - low + 1));

    public static Wire operator ~(Wire a) => a.Inverted();

    public static Wire operator &(Wire a, Wire b) => a.Apply(CellKind.And, b);

    public static Wire operator |(Wire a, Wire b) => a.Apply(CellKind.Or, b);

    public static Wire operator ^(Wire a, Wire b) => a.Apply(CellKind.Xor, b);

    public static Wire operator +(Wire a, Wire b) => a.Apply(CellKind.Add, b);

    public static Wire operator +(Wire a, long b) => a + a.Constant(b);

    public static Wire operator -(Wire a, Wire b) => a.Apply(CellKind.Subtract, b);

    /// <summary>The parts side by side, most significant first.</summary>
    public static Wire Join(params Wire[] parts) => parts[0].Concat([.. Enumerable.Reverse(parts).Select(part => part.Net)]);

    /// <summary>The value of the first case that holds.</summary>
    public static Wire First(Wire otherwise, params (Wire When, Wire Value)[] cases) =>
        Enumerable.Reverse(cases).Aggregate(otherwise, (rest, next) => next.When.Choose(next.Value, rest));

    /// <summary>As wide as this one, unless a width is given.</summary>
    public Wire Constant(long value, int? width = null) => With(logic.Constant(width ?? Width, value));

    public Wire Is(long value) => Is(Constant(value));

    public Wire Is(Wire other) => Apply(CellKind.Equal, other);

    public Wire Apply(CellKind kind, Wire other) => With(logic.Binary(kind, net, other.Net));

    public Wire Choose(Wire whenOne, Wire whenZero) => With(logic.Mux(net, whenOne.Net, whenZero.Net));

    public Wire Unsigned(int width) => With(logic.Resize(net, width));

    public Wire Signed(int width) => With(logic.Resize(net, width, signed: true));

    /// <summary>With zeros appended below.</summary>
    public Wire Shifted(int zeros) => Join(this, Constant(0, zeros));

    private Wire Inverted() => With(logic.Not(net));

    private Wire Concat(NetId[] parts) => With(logic.Concat(parts));

    private Wire With(NetId other) => new(logic, other);
}
