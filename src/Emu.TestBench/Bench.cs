using System.Numerics;
using Emu.Netlists;
using Emu.Runtime.Stimulus;
using Emu.Runtime.Stimulus.Programs;
using Emu.TestBench.Stepping;

namespace Emu.TestBench;

/// <summary>
/// A design under the control of C#: poke its inputs, step its clock and peek at what it holds. Between steps the clock
/// is low. A path starts below the top, as in <c>g_tile[2].u_core.pc</c>. Use a bench from one thread at a time.
/// Every mistake, and a failure of the design, is a <see cref="BenchException"/>.
/// </summary>
public sealed class Bench : IDisposable
{
    private readonly Setup setup;
    private readonly NameTable<NetId> signals;
    private readonly NameTable<int> inputs;
    private readonly NameTable<int> registers;
    private readonly NameTable<int> memories;
    private bool isDisposed;

    private Bench(Setup setup)
    {
        this.setup = setup;
        var design = setup.Machine.Design;
        var named = design.Outputs.Select(output => (output.Name, output.Net)).Concat(design.Signals
            .Where(signal => HighPhase.SignalOf(signal.Name) is null)
            .Select(signal => (design.PathOf(signal.Origin.Scope, signal.Name), signal.Net)));
        signals = new(design, "signal", named);
        inputs = new(design, "input", design.Inputs.Index().Where(input => input.Item.Origin.Scope == 0).Select(input => (input.Item.Name, input.Index)));
        registers = new(design, "register", design.Registers.Select((register, index) => (design.PathOf(register.Origin.Scope, register.Name), index)));
        memories = new(design, "memory", Names.MemoryPaths(design).Select((path, index) => (path, index)));
    }

    /// <summary>The number of cycles that have run.</summary>
    public long Cycle => Machine.Cycle;

    /// <summary>Whether the design has called <c>$finish</c>.</summary>
    public bool HasFinished => Machine.HasFinished;

    private Machine Machine => isDisposed ? throw new ObjectDisposedException(nameof(Bench)) : setup.Machine;

    /// <summary>Loads a design, with all its inputs at zero.</summary>
    /// <param name="arguments">
    /// As for <c>emu run</c>: a design file, or sources with flags such as <c>--top</c>, <c>-G</c>, <c>--reset</c> and <c>--engine</c>.
    /// </param>
    public static Bench Load(params IEnumerable<string> arguments) => Load(new BenchOptions(), arguments);

    /// <inheritdoc cref="Load(IEnumerable{string})"/>
    /// <param name="options">Host models, waves, and where prints go.</param>
    /// <param name="arguments">As for <c>emu run</c>.</param>
    public static Bench Load(BenchOptions options, params IEnumerable<string> arguments) =>
        BenchException.Around(() => new Bench(new Setup(options, arguments)));

    /// <summary>Runs cycles of the first clock: each is a rising, then a falling edge. It returns early at <c>$finish</c>.</summary>
    /// <param name="cycles">How many.</param>
    /// <exception cref="BenchException">The design failed, or had already stopped.</exception>
    public void Step(long cycles = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(cycles);
        BenchException.Around(() => Machine.Run(cycles));
    }

    /// <summary>Sets a top input, which holds the value until the next poke, or overwrites a register once.</summary>
    /// <param name="path">The input or register.</param>
    /// <param name="value">It must fit. A negative one is in two's complement.</param>
    public void Poke(string path, BigInteger value)
    {
        var design = Machine.Design;
        if (inputs.Find(path) is int port)
        {
            Machine.SetInput(port, Values.Fit(value, design.Inputs[port].Width, path));
        }
        else if (registers.Find(path) is int register && !setup.IsDrivenByEmu(design.Registers[register]))
        {
            Machine.Engine.WriteRegister(register, Values.Fit(value, design.Registers[register].Width, path));
        }
        else
        {
            _ = signals[path];
            throw new BenchException(BenchDiagnostics.NotPokable(path));
        }
    }

    /// <summary>Overwrites a row of a memory.</summary>
    /// <param name="memory">Its path.</param>
    /// <param name="index">As the RTL numbers its rows.</param>
    /// <param name="value">It must fit.</param>
    public void Poke(string memory, long index, BigInteger value)
    {
        int number = memories[memory];
        Machine.Engine.WriteRow(number, RowOf(memory, index), Values.Fit(value, Machine.Design.Memories[number].Width, memory));
    }

    /// <summary>The value of a port or an internal signal of up to 64 bits, once the logic has settled after the latest pokes.</summary>
    /// <param name="path">The signal.</param>
    public ulong Peek(string path)
    {
        var net = signals[path];
        Values.RequireOneWord(path, Machine.Design[net].Width);
        return Machine.Inspector.ValueOf(net)[0];
    }

    /// <summary>A row of up to 64 bits.</summary>
    /// <param name="memory">Its path.</param>
    /// <param name="index">As the RTL numbers its rows.</param>
    public ulong Peek(string memory, long index)
    {
        Values.RequireOneWord(memory, Machine.Design.Memories[memories[memory]].Width);
        return (ulong)PeekWide(memory, index);
    }

    /// <summary>Like <see cref="Peek(string)"/>, for any width.</summary>
    /// <param name="path">The signal.</param>
    public BigInteger PeekWide(string path) => Bits.FromWords(Machine.Inspector.ValueOf(signals[path]));

    /// <summary>Like <see cref="Peek(string, long)"/>, for any width.</summary>
    /// <param name="memory">Its path.</param>
    /// <param name="index">As the RTL numbers its rows.</param>
    public BigInteger PeekWide(string memory, long index) => Machine.Engine.ReadRow(memories[memory], RowOf(memory, index));

    /// <summary>Copies a program over what a memory holds now. If it does not fit, nothing changes.</summary>
    /// <param name="file">ELF, hex or, if it ends in <c>.bin</c>, raw bytes.</param>
    /// <param name="memory">Its path, in which <c>*</c> stands for any part of one name. Commas join byte lanes.</param>
    /// <param name="baseAddress">The byte address of its first row. By default, the program's lowest, rounded down to the memory's size.</param>
    public void LoadProgram(string file, string memory, ulong? baseAddress = null) => BenchException.Around(() =>
    {
        var design = Machine.Design;
        var present = design with { Memories = [.. design.Memories.Select((one, index) => one with { Contents = Machine.Engine.ReadMemory(index) })] };
        var files = new UserFiles(setup.Options.WorkingDirectory);
        var (loaded, programs) = ProgramLoader.Load(present, [new ProgramSpec(file, memory, baseAddress)], files, setup.Messages);
        foreach (int lane in programs[0].Banks.SelectMany(bank => bank.Lanes))
        {
            Machine.Replace(lane, loaded.Memories[lane].Contents);
        }
    });

    /// <summary>Copies the inputs, the registers, the memories and the host models' state.</summary>
    public Snapshot Save() => Machine.Save(this);

    /// <summary>Goes back, or forward, to a snapshot, even after the design has finished or failed.</summary>
    /// <param name="snapshot">One that this bench saved.</param>
    public void Restore(Snapshot snapshot)
    {
        if (snapshot.Owner != this)
        {
            throw new BenchException(BenchDiagnostics.CannotRestore("another bench saved it", "restore it there"));
        }

        RequireNoWaves();
        Machine.Restore(snapshot);
    }

    /// <summary>Writes the registers and memories to a file, as <c>emu run --save</c> does. Top inputs are not part of it.</summary>
    /// <param name="file">From the working directory. It is replaced only once the new one is whole.</param>
    public void SaveFile(string file) => BenchException.Around(() => SavedFiles.Write(Machine, FullPathOf(file)));

    /// <summary>Goes on from a file that <see cref="SaveFile"/> or <c>emu run</c> wrote for this design. Top inputs keep their values.</summary>
    /// <param name="file">From the working directory.</param>
    public void RestoreFile(string file)
    {
        if (Machine.Cycle > 0)
        {
            RequireNoWaves();
        }

        BenchException.Around(() => SavedFiles.Restore(Machine, FullPathOf(file), file, setup.Messages));
    }

    /// <summary>Completes the wave file, and frees the engine and those host models that are disposable.</summary>
    public void Dispose()
    {
        isDisposed = true;
        BenchException.Around(setup.Dispose);
    }

    private string FullPathOf(string file) => Path.GetFullPath(Path.Combine(setup.Options.WorkingDirectory, file));

    private void RequireNoWaves()
    {
        if (setup.Options.Waves is not null)
        {
            throw new BenchException(BenchDiagnostics.CannotRestore("time cannot go back in a wave file", "load the bench without waves"));
        }
    }

    private long RowOf(string path, long index)
    {
        var memory = Machine.Design.Memories[memories[path]];
        return index >= memory.FirstIndex && index < memory.FirstIndex + memory.Depth
            ? index - memory.FirstIndex
            : throw new BenchException(BenchDiagnostics.NoSuchRow(path, index, memory.FirstIndex, memory.Depth));
    }
}
