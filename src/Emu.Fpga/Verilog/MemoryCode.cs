using Emu.Fpga.Link;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Fpga.Verilog;

/// <summary>
/// The memories of an SSM, in the forms from which synthesis infers RAM. State access borrows one of a memory's read ports and
/// one of its write addresses, since a port more would double the memory or keep it out of block RAM.
/// </summary>
internal sealed class MemoryCode
{
    private readonly Code code;
    private readonly Netlist netlist;
    private readonly Expressions names;
    private readonly RegisteredReads registered;
    private readonly StateLayout? state;
    private readonly ILookup<int, WriteLane> lanes;

    /// <summary>By memory. State access borrows the first.</summary>
    private readonly ILookup<int, NetId> reads;

    public MemoryCode(
        Code code,
        Netlist netlist,
        Expressions names,
        RegisteredReads registered,
        List<WriteLane> lanes,
        bool[] needed,
        StateLayout? state)
    {
        this.code = code;
        this.netlist = netlist;
        this.names = names;
        this.registered = registered;
        this.state = state;
        this.lanes = lanes.ToLookup(lane => lane.Memory);
        reads = Enumerable.Range(0, needed.Length)
            .Select(index => new NetId(index))
            .Where(net => needed[net.Index] && netlist[net].Kind == CellKind.MemoryRead)
            .OrderBy(read => IsConstant(netlist[read].Inputs[0]))
            .ToLookup(read => netlist[read].Index);
    }

    public void Declare()
    {
        foreach (var (index, memory) in netlist.Memories.Index())
        {
            code.Line();
            code.Line($"reg {Code.Range(memory.Width)} {names.Memory(index)} [0:{memory.Depth - 1}];");
            foreach (var read in reads[index])
            {
                if (registered.Enables.ContainsKey(read))
                {
                    code.Line($"reg {Code.Range(memory.Width)} {names[read]};");
                }
                else if (registered.NextAddresses.ContainsKey(read))
                {
                    code.Line($"reg {Code.Range(Code.IndexWidth(memory.Depth))} {names[read]}_at;");
                }
            }

            if (IsScanned(index) && !reads.Contains(index))
            {
                code.Line($"reg {Code.Range(memory.Width)} {ScannedRow(index)};");
            }

            WriteContents(index);
        }
    }

    /// <summary>The right-hand side of a read's wire. Null if it is a register.</summary>
    public string? Definition(NetId read)
    {
        var cell = netlist[read];
        return registered.Enables.ContainsKey(read) ? null
            : registered.NextAddresses.ContainsKey(read) ? $"{names.Memory(cell.Index)}[{names[read]}_at]"
            : $"{names.Memory(cell.Index)}[{ReadAddress(read, names[cell.Inputs[0]])}]";
    }

    /// <summary>Where the row that state access is at can be seen, one cycle later.</summary>
    public string ScannedRow(int memory) => reads.Contains(memory) ? names[reads[memory].First()] : $"row{memory}";

    public void WriteUpdates()
    {
        for (int memory = 0; memory < netlist.Memories.Length; memory++)
        {
            code.Line();
            var borrowed = lanes[memory].Select(lane => (NetId?)lane.Address).FirstOrDefault(address => !IsConstant(address!.Value));
            if (IsScanned(memory))
            {
                string address = borrowed is NetId own ? Scanned(memory, names[own]) : StateRow(memory);
                code.Line($"wire {Code.Range(Code.IndexWidth(netlist.Memories[memory].Depth))} write{memory}_at = {address};");
            }

            code.Open("always @(posedge clk) begin");
            WriteReads(memory);
            foreach (var lane in lanes[memory])
            {
                string address = IsScanned(memory) && lane.Address == borrowed ? $"write{memory}_at" : names[lane.Address];
                string target = Target(memory, address, lane.Offset, netlist[lane.Data].Width);
                code.If($"enable && {names[lane.Enable]}", $"{target} <= {names[lane.Data]};");
            }

            if (IsScanned(memory))
            {
                WriteLoad(memory);
            }

            code.Close();
        }
    }

    private bool IsConstant(NetId net) => netlist[net].Kind == CellKind.Constant;

    private bool IsScanned(int memory) => state?.SectionOf(memory) > 0;

    private string IsAt(int memory) => StateAccessCode.IsAt(state!, state!.SectionOf(memory));

    private string StateRow(int memory) => "state_row" + Code.Range(Code.IndexWidth(netlist.Memories[memory].Depth));

    private string Scanned(int memory, string address) => $"{IsAt(memory)} ? {StateRow(memory)} : {address}";

    private bool IsBorrowed(NetId read) => IsScanned(netlist[read].Index) && reads[netlist[read].Index].First() == read;

    private string ReadAddress(NetId read, string address) => IsBorrowed(read) ? Scanned(netlist[read].Index, address) : address;

    private string Target(int memory, string address, int offset, int width) =>
        $"{names.Memory(memory)}[{address}]{(width == netlist.Memories[memory].Width ? "" : Code.Part(offset, width))}";

    private void WriteContents(int index)
    {
        var memory = netlist.Memories[index];
        code.Open($"initial begin : fill{index}");
        code.Line("integer row;");
        code.Line(
            $"for (row = 0; row < {memory.Depth}; row = row + 1) {names.Memory(index)}[row] = {Code.Literal(memory.Width, 0)};");
        if (!IsScanned(index))
        {
            WriteRows(index);
        }

        code.Close();
    }

    private void WriteRows(int index)
    {
        var memory = netlist.Memories[index];
        int words = Bits.WordCount(memory.Width);
        foreach (var segment in new PagedMemory(memory).ToImage().Segments)
        {
            for (int row = 0; row < segment.Words.Length / words; row++)
            {
                var value = Bits.FromWords(segment.Words.AsSpan(row * words, words));
                code.Line($"{names.Memory(index)}[{segment.Address + row}] = {Code.Literal(memory.Width, value)};");
            }
        }
    }

    private void WriteReads(int memory)
    {
        foreach (var read in reads[memory])
        {
            string address = names[netlist[read].Inputs[0]];
            if (registered.Enables.TryGetValue(read, out var taken))
            {
                string condition = IsBorrowed(read) ? $"{IsAt(memory)} || (enable && {names[taken]})" : $"enable && {names[taken]}";
                code.If(condition, $"{names[read]} <= {names.Memory(memory)}[{ReadAddress(read, address)}];");
            }
            else if (registered.NextAddresses.TryGetValue(read, out var next))
            {
                // It has no initial value, which block RAM could not have, and catches up in any cycle without a step.
                code.Line($"{names[read]}_at <= {ReadAddress(read, $"enable ? {names[next]} : {address}")};");
            }
        }

        if (IsScanned(memory) && !reads.Contains(memory))
        {
            code.Line($"{ScannedRow(memory)} <= {names.Memory(memory)}[{StateRow(memory)}];");
        }
    }

    private void WriteLoad(int memory)
    {
        int width = netlist.Memories[memory].Width;
        for (int lane = 0; lane < TokenBytes.CountOf(width); lane++)
        {
            int bits = Math.Min(8, width - (8 * lane));
            string condition = $"state_write && {IsAt(memory)} && {StateAccessCode.IsAtLane(state!, lane)}";
            code.If(condition, $"{Target(memory, $"write{memory}_at", 8 * lane, bits)} <= state_in{Code.Range(bits)};");
        }
    }
}
