using Emu.Kernels.Code;
using Emu.Kernels.Scheduling;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.State;

namespace Emu.Kernels.Generation;

/// <summary>The code that reads a unit's state, writes its memories and records its events.</summary>
/// <param name="netlist">The unit.</param>
/// <param name="state">Its frame.</param>
/// <param name="standIns">Places to read instead, for results of other blocks and for copies of registers.</param>
internal sealed class StateAccess(Netlist netlist, UnitState state, IReadOnlyDictionary<NetId, Location> standIns) : IBlockInputs
{
    public Expression? Given(NetId net) => standIns.GetValueOrDefault(net) ?? netlist[net] switch
    {
        { Kind: CellKind.Constant } cell => Machine.Number((ulong)cell.Value, cell.Width > 32),
        { Kind: CellKind.Register } cell => state.Registers[cell.Index].ToValue(),
        { Kind: CellKind.Input } cell => state.PlaceOfInput(cell.Index).ToValue(),
        _ => (Expression?)null,
    };

    public Expression ReadRow(Cell read, Expression address)
    {
        var (row, zero) = (state.Memories[read.Index].At(address), Machine.Number(0, read.Width > 32));
        if (!CellCode.CanMiss(netlist, read.Index, read.Inputs[0]))
        {
            return row;
        }

        return address is Literal ? zero : new Conditional(InRange(read.Index, address), row, zero);
    }

    public GuardedGoal Write(MemoryWrite write, IEnumerable<Flag> readers) => new(write.Enable, [write.Address, write.Data, write.Mask], operands =>
    {
        var (data, mask) = (operands[1], operands[2]);
        var address = state.Frame.NewVariable(operands[0].IsLong);
        var row = state.Memories[write.Memory].At(address);
        List<Statement> store = [Merge(row, netlist.Memories[write.Memory].Width, data, mask), .. WakeFlags.Wake(readers), .. Stir()];
        bool canMiss = CellCode.CanMiss(netlist, write.Memory, write.Address);
        return [address.Set(operands[0]), .. canMiss ? [Machine.When(InRange(write.Memory, address), 0.99, store)] : store];
    }, write.Memory);

    /// <summary>An effect fires for as long as it is enabled, so its block must not fall asleep.</summary>
    public GuardedGoal Fire(int index, Flag? ownBlock) => new(netlist.Effects[index].Enable, netlist.Effects[index].Arguments, arguments =>
    {
        var start = state.Frame.NewVariable(isLong: true);
        var number = state.EffectNumbers.IsEmpty
            ? Machine.Number((ulong)index)
            : state.EffectNumbers[index].Apply(Operator.Subtract, 1);
        Expression[] words = [RunContext.Step, number, .. arguments];
        var end = start.Apply(Operator.Add, (ulong)(EventLayout.HeaderWords + arguments.Length));
        Statement endRun = RunContext.LastStep.Set(0);
        return
        [
            start.Set(RunContext.EventWords),
            .. words.Select((word, place) => RunContext.Events.Moved(8L * place).At(start).Set(word)),
            RunContext.EventWords.Set(end),
            netlist.Effects[index].Stops ? endRun : Machine.When(RunContext.MostEventWords.Apply(Operator.Less, end), 0.01, endRun),
            .. WakeFlags.Wake(ownBlock is null ? [] : [ownBlock]),
            .. Stir(),
        ];
    });

    private static Assign Merge(Location row, int width, Expression data, Expression mask)
    {
        if (mask is Literal whole && whole.Value == Bits.WordOnes(width))
        {
            return row.Set(data);
        }

        return row.Set(row.Apply(Operator.Xor, row.Apply(Operator.Xor, data).Apply(Operator.And, mask)));
    }

    private IEnumerable<Statement> Stir() => state.Stirred is { } stirred ? [stirred.Set(1)] : [];

    private Expression InRange(int memory, Expression address) => address.As(isLong: true).Apply(Operator.Less, (ulong)netlist.Memories[memory].Depth);
}
