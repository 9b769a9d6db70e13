using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Fpga.Refinements;

/// <summary>A user's node in its <see cref="Socket"/>, in a sequenced machine. It gets and gives one token at each port in a step.</summary>
internal sealed class PluggedNode(NetlistBuilder builder, Replacement replacement, NetId hasStarted, NetId enable)
{
    private readonly Logic logic = builder.Logic;

    private readonly Answer[] outputs =
    [
        .. replacement.Original.Outputs.Select(port => new Answer(
            builder.AddRegister("token", replacement.Original[port.Net].Width), builder.AddRegister("known", 1), replacement.Cycles)),
    ];

    public Answer Read(NetId address, int width)
    {
        var output = outputs[Socket.OutputAt(logic, address)];
        return output with { Value = logic.Resize(output.Value, width) };
    }

    /// <summary>Takes the value of each input, and whether that is known. Returns whether all the step's tokens have passed.</summary>
    public NetId Finish(IReadOnlyList<(NetId Value, NetId IsKnown)> inputs)
    {
        NetId[] sent = [.. inputs.Select(_ => builder.AddRegister("sent", 1))];
        var offered = inputs.Select((input, port) =>
            (logic.And(input.IsKnown, logic.Not(sent[port])), logic.Resize(input.Value, replacement.Original.Inputs[port].Width)));
        var ports = replacement.Node.Embed(
            builder, replacement.Original, hasStarted, [.. offered], [.. outputs.Select(output => logic.Not(output.IsKnown))]);
        foreach (var (output, port) in outputs.Zip(ports.Outputs))
        {
            builder.SetNext(output.Value, logic.Mux(output.IsKnown, output.Value, port.Data));
        }

        NetId[] flags = [.. sent, .. outputs.Select(output => output.IsKnown)];
        foreach (var (flag, port) in flags.Zip([.. ports.Inputs, .. ports.Outputs]))
        {
            builder.SetNext(flag, logic.And(logic.Not(enable), logic.Or(flag, logic.And(port.Valid, port.Ready))));
        }

        return flags.Aggregate(logic.Bit(true), logic.And);
    }
}
