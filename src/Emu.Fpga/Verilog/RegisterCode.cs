using Emu.Fpga.Link;
using Emu.Netlists;

namespace Emu.Fpga.Verilog;

/// <summary>The registers of an SSM. With state access they also form one chain, which shifts down by a byte at a time.</summary>
internal sealed class RegisterCode(Code code, Netlist netlist, Expressions names, RegisteredReads reads, StateLayout? state)
{
    private int Padding => (8 * (int)state!.Sections[0].Rows) - netlist.Registers.Sum(register => register.Width);

    public void Declare()
    {
        code.Line();
        foreach (var (index, register) in netlist.Registers.Index())
        {
            string initial = Code.Literal(register.Width, state is null ? register.Initial : 0);
            code.Line($"reg {Code.Range(register.Width)} {FlipFlops(index)} = {initial};");
        }

        foreach (var (index, fields) in reads.Fields)
        {
            code.Heading("A flag says that the value is in a memory's output register, and not in the flip-flops.");
            foreach (string flag in Flags(index))
            {
                code.Line($"reg {flag} = 1'b0;");
            }

            code.Line($"wire {Code.Range(netlist.Registers[index].Width)} {names.Register(index)};");
        }
    }

    public void WriteUpdates()
    {
        foreach (var (index, fields) in reads.Fields)
        {
            code.Line($"assign {names.Register(index)} = {Code.Concat(fields.Select(field => ValueOf(index, field)))};");
        }

        if (state is not null)
        {
            WriteChain();
        }

        code.Line();
        code.Open("always @(posedge clk) begin");
        if (state is null)
        {
            code.Open("if (enable) begin");
        }
        else
        {
            code.Open($"if (state_moves && {StateAccessCode.IsAt(state, 0)}) begin");
            WriteShift();
            code.Reopen("end else if (enable) begin");
        }

        foreach (var (index, register) in netlist.Registers.Index())
        {
            if (reads.Fields.TryGetValue(index, out var fields))
            {
                WriteFields(index, fields);
            }
            else
            {
                code.Line($"{names.Register(index)} <= {names[register.Next]};");
            }
        }

        code.Close();
        code.Close();
    }

    private static string Flag(int register, Field field, int source) => $"flag{register}_{field.Offset}_{source}";

    private string FlipFlops(int register) =>
        reads.Fields.ContainsKey(register) ? $"{names.Register(register)}_held" : names.Register(register);

    private IEnumerable<string> Flags(int register) =>
        reads.Fields[register].SelectMany(field => field.Sources.Select((_, source) => Flag(register, field, source)));

    private string ValueOf(int register, Field field) =>
        string.Concat(field.Sources.Select((source, number) =>
            $"{Flag(register, field, number)} ? {names[source.Read]}{Code.Part(source.Offset, field.Width)} : "))
        + FlipFlops(register) + Code.Part(field.Offset, field.Width);

    private void WriteFields(int register, ImmutableArray<Field> fields)
    {
        foreach (var field in fields)
        {
            code.Open($"if ({names[field.Changes]}) begin");
            if (field.Other is NetId other)
            {
                code.Line($"{FlipFlops(register)}{Code.Part(field.Offset, field.Width)} <= {names[other]};");
            }

            foreach (var (number, source) in field.Sources.Index())
            {
                code.Line($"{Flag(register, field, number)} <= {names[source.When]};");
            }

            code.Close();
        }
    }

    private void WriteChain()
    {
        int width = 8 * (int)state!.Sections[0].Rows;
        var parts = netlist.Registers.Select((_, index) => names.Register(index));
        code.Heading("Reading the state turns the chain once round, and leaves every value in flip-flops.");
        if (Padding > 0)
        {
            code.Line($"reg {Code.Range(Padding)} padding = {Code.Literal(Padding, 0)};");
        }

        code.Line($"wire {Code.Range(width)} chain = {Code.Concat(Padding > 0 ? parts.Append("padding") : parts)};");
        code.Line($"wire [{width + 7}:0] extended = {{state_write ? state_in : chain[7:0], chain}};");
    }

    private void WriteShift()
    {
        int offset = 8;
        foreach (var (index, register) in netlist.Registers.Index())
        {
            code.Line($"{FlipFlops(index)} <= extended{Code.Part(offset, register.Width)};");
            offset += register.Width;
        }

        if (Padding > 0)
        {
            code.Line($"padding <= extended{Code.Part(offset, Padding)};");
        }

        foreach (string flag in reads.Fields.Keys.SelectMany(Flags))
        {
            code.Line($"{flag} <= 1'b0;");
        }
    }
}
