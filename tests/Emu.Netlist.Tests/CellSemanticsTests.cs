using System.Numerics;
using Emu.Netlists.Engines;
using Emu.Testing;

namespace Emu.Netlists.Tests;

public sealed class CellSemanticsTests
{
    [Theory]
    [InlineData("DivideSigned", 0xF9, 0x02, 0xFD)]
    [InlineData("RemainderSigned", 0xF9, 0x02, 0xFF)]
    [InlineData("DivideSigned", 0x80, 0xFF, 0x80)]
    [InlineData("Divide", 7, 0, 0)]
    [InlineData("Remainder", 7, 0, 0)]
    [InlineData("ShiftRightSigned", 0x80, 200, 0xFF)]
    [InlineData("ShiftLeft", 0xFF, 8, 0)]
    [InlineData("Subtract", 1, 2, 0xFF)]
    public void Corner_cases_of_a_byte(string kind, int a, int b, int expected) =>
        Assert.Equal(expected, CellSemantics.Evaluate(Enum.Parse<CellKind>(kind), 8, 0, [a, b], [8, 8]));

    [Fact]
    public void The_interpreters_short_cuts_agree_with_the_definition()
    {
        var random = new Random(1);
        for (int seed = 0; seed < 100; seed++)
        {
            var netlist = RandomNetlists.Generate(seed);
            var values = new CellEvaluator(netlist);
            foreach (var (index, cell) in netlist.Cells.Index().Where(pair => !pair.Item.Inputs.IsEmpty && pair.Item.Kind != CellKind.MemoryRead))
            {
                foreach (var input in cell.Inputs)
                {
                    Bits.ToWords(RandomNetlists.Value(random, netlist[input].Width), values[input]);
                }

                BigInteger[] operands = [.. cell.Inputs.Select(input => Bits.FromWords(values[input]))];
                values.Compute(new NetId(index));
                var expected = CellSemantics.Evaluate(
                    cell.Kind, cell.Width, cell.Index, operands, [.. cell.Inputs.Select(input => netlist[input].Width)]);
                Assert.Equal(expected, Bits.FromWords(values[new NetId(index)]));
            }
        }
    }
}
