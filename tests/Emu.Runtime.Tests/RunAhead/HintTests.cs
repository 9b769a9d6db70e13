using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Engines;
using Emu.Planning;
using Emu.Planning.Quieting;

namespace Emu.Runtime.Tests.RunAhead;

public sealed class HintTests
{
    [Fact]
    public void A_receiver_hints_only_after_noise_and_only_while_it_ignores_the_token()
    {
        var receiver = new NetlistBuilder();
        var (token, kept, looks) = (receiver.AddInput("token", 4), receiver.AddRegister("kept", 4), receiver.AddRegister("looks", 1));
        receiver.SetNext(kept, receiver.Logic.Mux(looks, token, kept));

        var (plan, hints) = Hints.Apply(new Plan([Sender(4), new("b", receiver.Build(), [])], [new Channel(0, 1, 4, [])]), leastNoise: 3);

        Assert.Equal((1, 0, 1), (Assert.Single(hints).Source, hints[0].Destination, hints[0].Width));
        using var hinter = new Interpreter(plan.Partitions[1].Netlist);
        (ulong Token, int Looks)[] steps = [(1, 0), (2, 0), (2, 1), (3, 0), (3, 0), (4, 0), (5, 0), (0, 0), (9, 1), (0, 0)];
        Assert.Equal("0000000101", string.Concat(steps.Select(step =>
        {
            hinter.WriteRegister(1, step.Looks);
            hinter.SetInput(0, [step.Token]);
            ulong hint = hinter.Evaluate(0)[0];
            hinter.Advance(1);
            return hint;
        })));
    }

    [Theory]
    [InlineData(0ul, 0b1111ul)]
    [InlineData(1ul, 0b0001ul)]
    public void A_sender_clears_just_the_bits_that_a_hint_names(ulong hint, ulong expected)
    {
        var receiver = new NetlistBuilder();
        var logic = receiver.Logic;
        var (token, kept, looks) = (receiver.AddInput("token", 4), receiver.AddRegister("kept", 3), receiver.AddRegister("looks", 1));
        receiver.SetNext(kept, logic.Mux(looks, logic.Slice(token, 1, 3), kept));
        receiver.SetNext(looks, logic.Slice(token, 0, 1));

        var (plan, _) = Hints.Apply(new Plan([Sender(4), new("b", receiver.Build(), [])], [new Channel(0, 1, 4, [])]), leastNoise: 3);

        using var sender = new Interpreter(plan.Partitions[0].Netlist);
        sender.WriteRegister(0, 0b1111);
        sender.SetInput(0, [hint]);
        Assert.Equal(expected, sender.Evaluate(0)[0]);
    }

    [Fact]
    public void Two_tokens_that_excuse_each_other_get_one_hint_between_them()
    {
        var receiver = new NetlistBuilder();
        receiver.SetNext(receiver.AddRegister("both", 1), receiver.Logic.And(receiver.AddInput("first", 1), receiver.AddInput("second", 1)));
        var plan = new Plan([Sender(1), Sender(1), new("c", receiver.Build(), [])], [new Channel(0, 2, 1, []), new Channel(1, 2, 1, [])]);

        Assert.Equal(0, Assert.Single(Hints.Apply(plan, leastNoise: 3).Hints).Destination);
    }

    [Fact]
    public void A_token_that_was_made_ahead_gets_none()
    {
        var receiver = new NetlistBuilder();
        var (token, kept) = (receiver.AddInput("token", 4), receiver.AddRegister("kept", 4));
        receiver.SetNext(kept, receiver.Logic.Mux(receiver.AddRegister("looks", 1), token, kept));
        var plan = new Plan([Sender(4), new("b", receiver.Build(), [])], [new Channel(0, 1, 4, []) { Preloaded = [0] }]);

        Assert.Empty(Hints.Apply(plan, leastNoise: 3).Hints);
    }

    private static Partition Sender(int width)
    {
        var sender = new NetlistBuilder();
        sender.AddOutput("token", sender.AddRegister("value", width));
        return new Partition("a", sender.Build(), []);
    }
}
