using System.Runtime.CompilerServices;
using Emu.Kernels.Execution;
using Emu.Netlists;
using Emu.Runtime.Channels;

namespace Emu.Runtime.Partitions;

/// <summary>
/// Takes in one go several steps for which every token has come and every channel has room. The firing rules would take the same
/// steps without a wait. But a large step drives them and the channels out of the cache, so it pays to visit those once for many.
/// </summary>
internal sealed class Streak
{
    /// <summary>Fewer save nothing.</summary>
    public const int LeastSteps = 4;

    private const int MostSteps = 64;

    /// <summary>The tokens of one streak stay in the first-level cache.</summary>
    private const int MostWords = 1024;

    private readonly KernelEngine engine;
    private readonly ImmutableArray<Inlet> inlets;
    private readonly ImmutableArray<Outlet> outlets;
    private readonly int[] inputWords;
    private readonly int[] outputWords;
    private readonly int inputStride;
    private readonly int outputStride;
    private readonly int mostSteps;

    /// <summary>Step by step, the tokens of all ports.</summary>
    private readonly ulong[] inputs;
    private readonly ulong[] outputs;

    private Streak(Netlist netlist, KernelEngine engine, ImmutableArray<Inlet> inlets, ImmutableArray<Outlet> outlets, int lead)
    {
        this.engine = engine;
        this.inlets = inlets;
        this.outlets = outlets;
        inputWords = [.. netlist.Inputs.Take(inlets.Length).Select(input => Bits.WordCount(input.Width))];
        outputWords = KernelEngine.OutputWords(netlist)[..outlets.Length];
        (inputStride, outputStride) = (inputWords.Sum(), outputWords.Sum());

        // Tokens leave only at the end of a streak. Half of the lead is left to keep the other partitions at work meanwhile.
        mostSteps = Math.Min(Math.Min(lead / 2, MostSteps), MostWords / Math.Max(1, inputStride + outputStride));
        inputs = new ulong[mostSteps * inputStride];
        outputs = new ulong[mostSteps * outputStride];
    }

    /// <summary>Null if streaks would be too short to pay.</summary>
    /// <param name="netlist">The partition.</param>
    /// <param name="engine">What executes it.</param>
    /// <param name="inlets">By input port.</param>
    /// <param name="outlets">By output port.</param>
    /// <param name="lead">How many steps apart its channels let it be from its neighbours.</param>
    public static Streak? For(Netlist netlist, KernelEngine engine, ImmutableArray<Inlet> inlets, ImmutableArray<Outlet> outlets, int lead) =>
        inlets.Length + outlets.Length > 0 && new Streak(netlist, engine, inlets, outlets, lead) is { mostSteps: >= LeastSteps } streak ? streak : null;

    /// <summary>Copies the inputs of as many steps as can be taken now, up to a bound, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Gather(long bound)
    {
        int steps = (int)Math.Min(bound, mostSteps);
        foreach (var outlet in outlets)
        {
            steps = Math.Min(steps, outlet.Sender.Room);
        }

        for (int port = 0, start = 0; port < inlets.Length; start += inputWords[port++])
        {
            steps = inlets[port].Receiver.Peek(new TokenColumn(inputs.AsSpan(start), inputStride, steps));
        }

        return steps;
    }

    /// <summary>Takes the steps that were gathered, or the first few of them. Returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Compute(int steps) => engine.TakeSteps(steps, inputs, inlets.Length, outputs, outlets.Length);

    /// <summary>Sends the outputs of the steps that were taken, and dequeues their inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter(int steps)
    {
        for (int port = 0, start = 0; port < outlets.Length; start += outputWords[port++])
        {
            outlets[port].Sender.Send(new TokenColumn(outputs.AsSpan(start), outputStride, steps));
        }

        foreach (var inlet in inlets)
        {
            inlet.Receiver.Dequeue(steps);
        }
    }
}
