using System.Numerics;
using Emu.Netlists;
using Emu.TestBench.Models;

namespace Emu.TestBench;

/// <summary>An input of a host model. It can be read in <see cref="IHostModel.Tick"/>, and by the outputs that depend on it.</summary>
public sealed class InputPin
{
    private readonly ModelEngine engine;

    internal InputPin(ModelEngine engine, ModelPort port, int number)
    {
        this.engine = engine;
        Port = port;
        Number = number;
    }

    /// <summary>The value of an input of up to 64 bits.</summary>
    public ulong Value => Port.Width <= Bits.WordWidth
        ? engine.Read(this)[0]
        : throw new BenchException(BenchDiagnostics.TooWideForWord(Port.Path, Port.Width, nameof(WideValue)));

    /// <summary>The value of an input of any width.</summary>
    public BigInteger WideValue => Bits.FromWords(engine.Read(this));

    /// <summary>Whether any bit is 1.</summary>
    public bool IsSet => engine.Read(this).ContainsAnyExcept(0UL);

    internal ModelPort Port { get; }

    internal int Number { get; }
}
