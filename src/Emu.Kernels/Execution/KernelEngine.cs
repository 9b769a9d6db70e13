using System.Numerics;
using Emu.Kernels.Code;
using Emu.Netlists;
using Emu.Netlists.Engines;
using Emu.Netlists.State;

namespace Emu.Kernels.Execution;

/// <summary>Watches a running engine from its own thread, and may give it a better kernel.</summary>
internal interface IKernelCoach : IDisposable
{
    /// <summary>Called between steps. Returns the step at which to call again.</summary>
    long Visit(KernelEngine engine);

    /// <summary>The kernel's assumptions fail too often. The coach gives the engine one that makes none, and is visited again.</summary>
    void Retreat(KernelEngine engine);
}

/// <summary>Runs a netlist on compiled code, which can be exchanged between any two steps.</summary>
internal sealed class KernelEngine : IEngine
{
    /// <summary>An interpreted step costs about this many compiled ones.</summary>
    private const long DeclinedStepCost = 300;

    /// <summary>How many steps a kernel may decline in a burst, as in a reset.</summary>
    private const long MostDeclinedSteps = 2000;

    private readonly Netlist netlist;
    private readonly NativeBuffer context;
    private readonly EventSorter sorter;
    private readonly int[] outputWords;
    private readonly int bufferWords;
    private readonly IKernelCoach? coach;
    private Kernel kernel;
    private Understudy? understudy;
    private long paidUntil;
    private long nextVisit;
    private int eventWords;
    private bool wasWritten = true;

    public KernelEngine(Netlist netlist, Kernel kernel, IKernelCoach? coach = null)
    {
        this.netlist = netlist;
        this.kernel = kernel;
        this.coach = coach;
        var events = new EventLayout(netlist);
        sorter = new EventSorter(events, netlist.Effects.Length);
        outputWords = OutputWords(netlist);
        bufferWords = events.BufferWords;
        nextVisit = coach is null ? long.MaxValue : 0;
        context = new NativeBuffer(0, RunContext.Events.Offset + (8L * events.BufferWords));
        context[RunContext.MostEventWords] = (ulong)(events.BufferWords - events.MostWordsPerStep);
        State = new KernelState(netlist, kernel.Layout);
        State.LoadInitialState();
    }

    public KernelState State { get; private set; }

    public string Name => kernel.Name;

    public long Step { get; private set; }

    public ReadOnlySpan<ulong> Events => context.Span<ulong>(RunContext.Events.Offset, eventWords);

    public static int[] OutputWords(Netlist netlist) => [.. netlist.Outputs.Select(output => Bits.WordCount(netlist[output.Net].Width))];

    public void SwitchTo(Kernel better)
    {
        using var old = State;
        State = new KernelState(netlist, better.Layout);
        State.CopyFrom(old);
        kernel = better;
        understudy?.Dispose();
        understudy = null;
        wasWritten = true;
    }

    public void SetInput(int port, ReadOnlySpan<ulong> value) => State.SetInput(port, value);

    public ReadOnlySpan<ulong> Evaluate(int output)
    {
        NoticeWrites();
        var result = State.Frame.Span<ulong>(kernel.Layout.Outputs[output].Offset, outputWords[output]);
        kernel.Outputs[output](State.Frame.Pointer, context.Pointer);
        return result;
    }

    public long Advance(long steps)
    {
        long first = Step;
        bool goesOn = (ulong)eventWords <= context[RunContext.MostEventWords];
        while (goesOn && Step - first < steps)
        {
            if (Step >= nextVisit)
            {
                nextVisit = coach!.Visit(this);
            }

            goesOn = Run(Math.Min(steps - (Step - first), nextVisit - Step));
        }

        return Step - first;
    }

    public void ClearEvents() => context[RunContext.EventWords] = (ulong)(eventWords = 0);

    public BigInteger ReadRegister(int register) => State.ReadRegister(register);

    public void WriteRegister(int register, BigInteger value)
    {
        State.WriteRegister(register, value);
        wasWritten = true;
    }

    public BigInteger ReadRow(int memory, long address) => State.ReadRow(memory, address);

    public void WriteRow(int memory, long address, BigInteger value)
    {
        State.WriteRow(memory, address, value);
        wasWritten = true;
    }

    public MemoryImage ReadMemory(int memory) => State.ReadMemory(memory);

    public void Dispose()
    {
        coach?.Dispose();
        understudy?.Dispose();
        State.Dispose();
        context.Dispose();
    }

    private void NoticeWrites()
    {
        if (wasWritten)
        {
            State.WakeAll();
            kernel.Settle(State.Frame.Pointer, context.Pointer);
            wasWritten = false;
        }
    }

    /// <summary>Returns false when an effect ended the run.</summary>
    private bool Run(long steps)
    {
        NoticeWrites();
        context[RunContext.LastStep] = (ulong)(Step + steps);
        kernel.Run(State.Frame.Pointer, context.Pointer);
        Step = (long)context[RunContext.Step];
        int sorted = eventWords;
        eventWords = (int)context[RunContext.EventWords];
        if (eventWords > sorted)
        {
            sorter.Sort(context.Span<ulong>(RunContext.Events.Offset, eventWords)[sorted..]);
        }

        return context[RunContext.Declined] == 0 ? context[RunContext.LastStep] != 0 : TakeDeclinedStep();
    }

    private bool TakeDeclinedStep()
    {
        understudy ??= new Understudy(netlist, State);
        var (words, stops) = understudy.Take(Step - 1, context.Span<ulong>(RunContext.Events.Offset, bufferWords)[eventWords..]);
        eventWords += words;
        context[RunContext.EventWords] = (ulong)eventWords;
        context[RunContext.Declined] = 0;
        wasWritten = true;
        paidUntil = Math.Max(paidUntil, Step) + DeclinedStepCost;
        if (coach is not null && paidUntil - Step > MostDeclinedSteps * DeclinedStepCost)
        {
            coach.Retreat(this);
            nextVisit = Step;
        }

        return !stops && (ulong)eventWords <= context[RunContext.MostEventWords];
    }
}
