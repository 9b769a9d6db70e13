using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Planning;
using Emu.Planning.Quieting;
using Emu.Runtime.Tests.Support;

namespace Emu.Runtime.Tests.RunAhead;

public sealed class MaskingTests
{
    public static TheoryData<string, int[]> Receivers => new()
    {
        { "valid", [0b000, 0b001, 0b000, 0b011, 0b000, 0b101, 0b000, 0b111] },
        { "mux", [0b000, 0b001, 0b000, 0b011, 0b100, 0b001, 0b100, 0b011] },
        { "either", [0b000, 0b001, 0b010, 0b001, 0b000, 0b001, 0b010, 0b001] },
        { "watched", [0, 1, 2, 3, 4, 5, 6, 7] },
    };

    [Theory]
    [MemberData(nameof(Receivers))]
    public void A_sender_clears_just_what_its_receiver_cannot_see(string kind, int[] expected)
    {
        var sender = new NetlistBuilder();
        sender.AddOutput("token", sender.AddRegister("value", 3));
        var plan = new Plan([new("a", sender.Build(), []), new("b", Receiver(kind), [])], [new Channel(0, 1, 3, [])]);

        using var masked = new Interpreter(Masking.Apply(plan).Partitions[0].Netlist);

        Assert.Equal(expected, Enumerable.Range(0, 8).Select(value =>
        {
            masked.WriteRegister(0, new BigInteger(value));
            return (int)masked.Evaluate(0)[0];
        }));
    }

    private static Netlist Receiver(string kind)
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var token = builder.AddInput("token", 3);
        var (first, data) = (logic.Slice(token, 0, 1), logic.Slice(token, 1, 2));
        var kept = builder.AddRegister("kept", 2);
        builder.SetNext(kept, kind switch
        {
            "mux" => logic.Mux(first, logic.Resize(logic.Slice(token, 1, 1), 2), logic.Resize(logic.Slice(token, 2, 1), 2)),
            "either" => logic.Resize(logic.Or(first, logic.Slice(token, 1, 1)), 2),
            _ => logic.Mux(first, data, kept),
        });
        if (kind == "watched")
        {
            builder.Say("data ", data);
        }

        return builder.Build();
    }
}
