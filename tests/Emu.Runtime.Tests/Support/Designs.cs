using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;

namespace Emu.Runtime.Tests.Support;

/// <summary>Small designs with instances named <c>a</c> and <c>b</c>.</summary>
internal static class Designs
{
    public const int A = 1;
    public const int B = 2;

    public static ImmutableArray<string> Cut { get; } = ["a", "b"];

    public static NetlistBuilder WithInstances()
    {
        var builder = new NetlistBuilder();
        builder.AddScope("a", 0, "first");
        builder.AddScope("b", 0, "second");
        return builder;
    }

    public static Logic In(this NetlistBuilder builder, int scope, int line = 1)
    {
        builder.Logic.Origin = new Origin(scope, new SourceSpan("top.sv", line));
        return builder.Logic;
    }

    /// <summary>A 32-bit register that holds the number of the step.</summary>
    public static NetId AddCounter(this NetlistBuilder builder, string name)
    {
        var count = builder.AddRegister(name, 32);
        builder.SetNext(count, builder.Logic.Add(count, builder.Logic.Constant(32, 1)));
        return count;
    }

    public static NetId Is(this Logic logic, NetId net, long value) => logic.Equal(net, logic.Constant(logic.WidthOf(net), value));

    /// <summary>An effect that writes a label and a value on a line.</summary>
    public static void Say(this NetlistBuilder builder, string label, NetId value, NetId? when = null, EffectKind kind = EffectKind.Print) =>
        builder.AddEffect(kind, when ?? builder.Logic.Bit(true), [value], FormatPiece.Of(label), FormatPiece.Of(Conversion.Unsigned, 0), FormatPiece.Of("\n"));

    /// <summary><c>a</c> counts, and <c>b</c> adds up the counts and prints the sum.</summary>
    public static Netlist OneWay()
    {
        var builder = WithInstances();
        builder.In(A);
        var count = builder.AddCounter("count");
        var logic = builder.In(B);
        var sum = builder.AddRegister("sum", 32);
        builder.SetNext(sum, logic.Add(sum, count));
        builder.Say("sum ", sum);
        return builder.Build();
    }

    /// <summary>Each instance has a register that takes in the other's. <c>b</c> prints in one step of 256.</summary>
    public static Netlist RegisteredLoop()
    {
        var builder = WithInstances();
        builder.In(A);
        var ping = builder.AddRegister("ping", 32, 1);
        builder.In(B);
        var pong = builder.AddRegister("pong", 32, 2);
        builder.SetNext(ping, builder.In(A).Add(ping, pong));
        var logic = builder.In(B);
        builder.SetNext(pong, logic.Add(ping, logic.Constant(32, 7)));
        builder.Say("pong ", pong, logic.Is(logic.Slice(builder.AddCounter("count"), 0, 8), 0));
        return builder.Build();
    }

    /// <summary>In each step <c>a</c> asks, <c>b</c> answers at once, and <c>a</c> keeps the answer.</summary>
    public static Netlist RoundTrip()
    {
        var builder = WithInstances();
        builder.In(A);
        var question = builder.AddRegister("question", 16);
        var logic = builder.In(B, line: 7);
        var answer = logic.Add(question, logic.Constant(16, 3));
        builder.AddSignal("answer", answer);
        builder.In(A);
        builder.SetNext(question, answer);
        builder.Say("question ", question);
        return builder.Build();
    }
}
