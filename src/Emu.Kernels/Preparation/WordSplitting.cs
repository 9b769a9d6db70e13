using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Passes;
using Emu.Netlists.State;

namespace Emu.Kernels.Preparation;

/// <summary>
/// Ensures that no cell is wider than a machine word. Each port, register, memory and effect argument becomes
/// its words, in order, so that their new numbers follow from the old widths alone. Initial values are dropped.
/// </summary>
internal sealed class WordSplitting
{
    private readonly Netlist netlist;
    private readonly int wordWidth;
    private readonly NetlistBuilder builder;
    private readonly Logic logic;
    private readonly WideLogic wide;
    private readonly NetId[] replacements;
    private readonly NetId[][] inputs;
    private readonly NetId[][] registers;
    private readonly int[][] memories;

    private WordSplitting(Netlist netlist, int wordWidth)
    {
        this.wordWidth = wordWidth;
        this.netlist = netlist;
        builder = NetlistBuilder.Like(netlist);
        logic = builder.Logic;
        wide = new WideLogic(logic, wordWidth);
        replacements = new NetId[netlist.Cells.Length];
        inputs = [.. netlist.Inputs.Select(input => PerWord(input.Width, input.Origin, width => builder.AddInput("", width)))];
        registers = [.. netlist.Registers.Select(register => PerWord(register.Width, register.Origin, width => builder.AddRegister("", width)))];
        memories = [.. netlist.Memories.Select(memory => PerWord(memory.Width, memory.Origin, width => builder.AddMemory("", width, memory.Depth)))];
    }

    public static Netlist Apply(Netlist netlist, int wordWidth = Bits.WordWidth) => new WordSplitting(netlist, wordWidth).Build();

    private T[] PerWord<T>(int width, Origin origin, Func<int, T> make)
    {
        logic.Origin = origin;
        return [.. Enumerable.Range(0, (width + wordWidth - 1) / wordWidth).Select(word => make(Math.Min(wordWidth, width - (wordWidth * word))))];
    }

    private Netlist Build()
    {
        bool[] needed = netlist.ConeOf(netlist.StepRoots().Concat(netlist.Outputs.Select(output => output.Net)));
        for (int index = 0; index < needed.Length; index++)
        {
            if (needed[index])
            {
                replacements[index] = Split(netlist.Cells[index]);
            }
        }

        for (int index = 0; index < registers.Length; index++)
        {
            logic.Origin = netlist.Registers[index].Origin;
            foreach (var (register, next) in registers[index].Zip(WordsOf(netlist.Registers[index].Next)))
            {
                builder.SetNext(register, next);
            }
        }

        foreach (var write in netlist.Writes)
        {
            Split(write);
        }

        foreach (var effect in netlist.Effects)
        {
            logic.Origin = effect.Origin;
            builder.AddEffect(effect.Kind, replacements[effect.Enable.Index], [.. effect.Arguments.SelectMany(WordsOf)]);
        }

        foreach (var word in netlist.Outputs.SelectMany(output => WordsOf(output.Net)))
        {
            builder.AddOutput("", word);
        }

        return Pruning.UnusedCells(builder.Build());
    }

    private NetId[] WordsOf(NetId original) => wide.Words(replacements[original.Index]);

    private void Split(MemoryWrite write)
    {
        logic.Origin = write.Origin;
        var address = wide.Saturate(replacements[write.Address.Index], wordWidth);
        foreach (var (memory, data, mask) in memories[write.Memory].Zip(WordsOf(write.Data), WordsOf(write.Mask)))
        {
            if (!logic.IsZero(mask))
            {
                builder.AddWrite(memory, replacements[write.Enable.Index], address, data, mask);
            }
        }
    }

    private NetId Split(Cell cell)
    {
        logic.Origin = cell.Origin;
        var operands = new NetId[cell.Inputs.Length];
        bool isWide = cell.Width > wordWidth;
        for (int position = 0; position < operands.Length; position++)
        {
            operands[position] = replacements[cell.Inputs[position].Index];
            isWide |= logic.WidthOf(operands[position]) > wordWidth;
        }

        return cell.Kind switch
        {
            CellKind.Input => logic.Concat(inputs[cell.Index]),
            CellKind.Register => logic.Concat(registers[cell.Index]),
            CellKind.MemoryRead => logic.Concat([.. memories[cell.Index].Select(memory => builder.Read(memory, wide.Saturate(operands[0], wordWidth)))]),
            CellKind.Constant or CellKind.Slice or CellKind.Concat or CellKind.SignExtend => logic.Copy(cell, operands),
            _ => isWide ? wide.Make(cell, operands) : logic.Copy(cell, operands),
        };
    }
}
