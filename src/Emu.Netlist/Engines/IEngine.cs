using System.Numerics;
using Emu.Netlists.State;

namespace Emu.Netlists.Engines;

/// <summary>
/// Executes one netlist, from its initial state, on one thread at a time. Values cross as 64-bit words,
/// least significant first, with the bits above their width clear.
/// </summary>
internal interface IEngine : IDisposable
{
    /// <summary>What is executing at present, as the summary names it: <c>interp</c>, <c>jit</c> or <c>native</c>.</summary>
    string Name { get; }

    /// <summary>The number of steps taken.</summary>
    long Step { get; }

    /// <summary>The events since <see cref="ClearEvents"/>, laid out as <see cref="EventLayout"/> says.</summary>
    ReadOnlySpan<ulong> Events { get; }

    /// <summary>Gives an input port a value, which holds until the next.</summary>
    void SetInput(int port, ReadOnlySpan<ulong> value);

    /// <summary>
    /// Computes an output port in the present step. Only the inputs that it depends on need be set.
    /// The result holds until the next call on the engine.
    /// </summary>
    ReadOnlySpan<ulong> Evaluate(int output);

    /// <summary>
    /// Takes up to this many steps, and returns how many. It returns early after a step with a stopping effect,
    /// and when another step's events might not fit. With no events waiting, it takes at least one.
    /// </summary>
    long Advance(long steps);

    void ClearEvents();

    BigInteger ReadRegister(int register);

    void WriteRegister(int register, BigInteger value);

    BigInteger ReadRow(int memory, long address);

    void WriteRow(int memory, long address, BigInteger value);

    /// <summary>The contents in the one form that <see cref="MemoryImage.Collector"/> gives.</summary>
    MemoryImage ReadMemory(int memory);
}
