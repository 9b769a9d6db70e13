using System.Numerics;
using System.Runtime.CompilerServices;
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
internal sealed class KernelEngine : Isolated, IRewindable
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
    private bool isBegun;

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
        Header.MostEventWords = events.BufferWords - events.MostWordsPerStep;
        State = new KernelState(netlist, kernel.Layout);
        State.Load(netlist);
    }

    public KernelState State { get; private set; }

    public string Name => kernel.Name;

    public long Step { get; private set; }

    public ReadOnlySpan<ulong> Events => eventWords == 0 ? [] : context.Span<ulong>(RunContext.Events.Offset, eventWords);

    public Gap After { get; }

    private ref RunHeader Header => ref context.AsRef<RunHeader>();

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetInput(int port, ReadOnlySpan<ulong> value) => State.SetInput(port, value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<ulong> Evaluate(int output)
    {
        NoticeWrites();
        var result = State.Frame.Span<ulong>(kernel.Layout.Outputs[output].Offset, outputWords[output]);
        kernel.Outputs[output].CallBriefly(State.Frame.Pointer, context.Pointer);
        return result;
    }

    public long Advance(long steps)
    {
        long first = Step;
        bool goesOn = eventWords <= Header.MostEventWords;
        while (goesOn && Step - first < steps)
        {
            Prepare();
            Header.LastStep = Step + Math.Min(steps - (Step - first), nextVisit - Step);
            kernel.Run.Call(State.Frame.Pointer, context.Pointer);
            goesOn = Conclude();
        }

        return Step - first;
    }

    /// <summary>Takes one step, or the rest of one that has begun, with less ado than <see cref="Advance"/>. No events may be waiting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void TakeStep()
    {
        if (!isBegun)
        {
            Prepare();
        }

        Header.LastStep = Step + 1;
        (isBegun ? kernel.Halves!.Finish : kernel.Run).CallBriefly(State.Frame.Pointer, context.Pointer);
        isBegun = false;
        Conclude();
    }

    /// <summary>Takes one step or more, but none after one that has events, and returns how many. No events may be waiting.</summary>
    /// <param name="steps">How many at most.</param>
    /// <param name="inputs">Step by step, the words of the first input ports.</param>
    /// <param name="inputPorts">How many ports those are.</param>
    /// <param name="outputs">Gets the words of the first output ports in the same way.</param>
    /// <param name="outputPorts">How many ports those are.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int TakeSteps(int steps, ReadOnlySpan<ulong> inputs, int inputPorts, Span<ulong> outputs, int outputPorts)
    {
        // The coach sees a step's inputs before the step, as it does with single steps.
        for (int word = 0; Step >= nextVisit && word < State.PlacesOfInputs(inputPorts).Length; word++)
        {
            State.Frame[State.Layout.Inputs[word]] = inputs[word];
        }

        Prepare();

        // A large step evicts every object on the way to these.
        var frame = State.Frame;
        var (frameAt, contextAt, run) = (frame.Pointer, context.Pointer, kernel.Run);
        var inputPlaces = State.PlacesOfInputs(inputPorts);
        var outputPlaces = kernel.Layout.Outputs.AsSpan();
        var evaluations = kernel.Outputs.AsSpan(0, outputPorts);
        ReadOnlySpan<int> words = outputWords;
        ref var header = ref Header;
        long first = Step;
        long last = first + Math.Min(steps, nextVisit - first);
        int read = 0;
        int written = 0;
        do
        {
            foreach (var place in inputPlaces)
            {
                frame[place] = inputs[read++];
            }

            for (int port = 0; port < evaluations.Length; port++)
            {
                evaluations[port].CallBriefly(frameAt, contextAt);
                foreach (ulong word in frame.Span<ulong>(outputPlaces[port].Offset, words[port]))
                {
                    outputs[written++] = word;
                }
            }

            header.LastStep = header.Step + 1;
            run.CallBriefly(frameAt, contextAt);
        }
        while (header.Step < last && (header.EventWords | header.Declined) == 0);

        Conclude();
        return (int)(Step - first);
    }

    /// <summary>
    /// Takes the part of a step that the next step's outputs depend on, if the kernel can leave much for later. Then only two calls
    /// may come: <see cref="Evaluate"/> of outputs that depend on no input, which gives their next values, and <see cref="TakeStep"/>.
    /// </summary>
    /// <param name="toRead">Addresses that the caller reads after the step, which the kernel may fetch meanwhile.</param>
    /// <param name="toWrite">The same for writing.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryBeginStep(in Prefetches toRead, in Prefetches toWrite)
    {
        Prepare();
        if (kernel.Halves is not { } halves)
        {
            return false;
        }

        ref var header = ref Header;
        header.InputHints = toRead;
        header.OutputHints = toWrite;
        halves.Begin.CallBriefly(State.Frame.Pointer, context.Pointer);
        return isBegun = true;
    }

    public void ClearEvents() => Header.EventWords = eventWords = 0;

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

    public Bookmark Mark(Bookmark? spare)
    {
        NoticeWrites();
        var copy = spare is FrameCopy old && ReferenceEquals(old.Layout, State.Layout) ? old : new FrameCopy(State);
        copy.ReadFrom(State);
        copy.Step = Step;
        return copy;
    }

    public void PutBack(int memory, long address, ReadOnlySpan<ulong> row) => State.WriteRow(memory, address, row);

    public void Return(Bookmark mark)
    {
        var copy = (FrameCopy)mark;
        wasWritten = !ReferenceEquals(copy.Layout, State.Layout);
        if (wasWritten)
        {
            copy.TranslateTo(State, netlist);
        }
        else
        {
            copy.WriteTo(State);
        }

        Header.Step = Step = mark.Step;
    }

    public void Dispose()
    {
        coach?.Dispose();
        understudy?.Dispose();
        State.Dispose();
        context.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prepare()
    {
        if (Step >= nextVisit)
        {
            nextVisit = coach!.Visit(this);
        }

        NoticeWrites();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoticeWrites()
    {
        if (wasWritten)
        {
            State.WakeAll();
            kernel.Settle.Call(State.Frame.Pointer, context.Pointer);
            wasWritten = false;
        }
    }

    /// <summary>Takes note of what the kernel did. Returns false when an effect ended its run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Conclude()
    {
        ref var header = ref Header;
        Step = header.Step;
        if (header.EventWords > eventWords)
        {
            SortNewEvents();
        }

        return header.Declined == 0 ? header.LastStep != 0 : TakeDeclinedStep();
    }

    private void SortNewEvents()
    {
        int sorted = eventWords;
        eventWords = (int)Header.EventWords;
        sorter.Sort(context.Span<ulong>(RunContext.Events.Offset, eventWords)[sorted..]);
    }

    private bool TakeDeclinedStep()
    {
        understudy ??= new Understudy(netlist, State);
        var (words, stops) = understudy.Take(Step - 1, context.Span<ulong>(RunContext.Events.Offset, bufferWords)[eventWords..]);
        eventWords += words;
        Header.EventWords = eventWords;
        Header.Declined = 0;
        wasWritten = true;
        paidUntil = Math.Max(paidUntil, Step) + DeclinedStepCost;
        if (coach is not null && paidUntil - Step > MostDeclinedSteps * DeclinedStepCost)
        {
            coach.Retreat(this);
            nextVisit = Step;
        }

        return !stops && eventWords <= Header.MostEventWords;
    }
}
