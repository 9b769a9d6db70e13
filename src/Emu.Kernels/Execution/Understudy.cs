using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.State;

namespace Emu.Kernels.Execution;

/// <summary>Interprets, on a kernel's own state, the steps that the kernel declines because an assumption does not hold.</summary>
internal sealed class Understudy : IDisposable
{
    private readonly Netlist netlist;
    private readonly KernelState state;
    private readonly EventLayout layout;
    private readonly Interpreter interpreter;

    public Understudy(Netlist netlist, KernelState state)
    {
        this.netlist = netlist;
        this.state = state;
        layout = new EventLayout(netlist);
        interpreter = new Interpreter(netlist, memory => new FrameRows(state, memory));
    }

    /// <summary>Takes one step, and writes its events. Returns their length, and whether one of them stops the run.</summary>
    public (int Words, bool Stops) Take(long step, Span<ulong> events)
    {
        for (int port = 0; port < netlist.Inputs.Length; port++)
        {
            interpreter.SetInput(port, state.ReadInput(port));
        }

        for (int register = 0; register < netlist.Registers.Length; register++)
        {
            interpreter.WriteRegister(register, state.ReadRegister(register));
        }

        interpreter.ClearEvents();
        interpreter.Advance(1);
        for (int register = 0; register < netlist.Registers.Length; register++)
        {
            state.WriteRegister(register, interpreter.ReadRegister(register));
        }

        interpreter.Events.CopyTo(events);
        bool stops = false;
        for (int start = 0; start < interpreter.Events.Length; start += layout.LengthOf((int)events[start + 1]))
        {
            events[start] = (ulong)step;
            stops |= netlist.Effects[(int)events[start + 1]].Stops;
        }

        return (interpreter.Events.Length, stops);
    }

    public void Dispose() => interpreter.Dispose();

    private sealed class FrameRows(KernelState state, int memory) : IRowStore
    {
        public void Read(long address, Span<ulong> row) => Bits.ToWords(state.ReadRow(memory, address), row);

        public void Write(long address, ReadOnlySpan<ulong> row) => state.WriteRow(memory, address, Bits.FromWords(row));

        public MemoryImage ToImage() => state.ReadMemory(memory);
    }
}
