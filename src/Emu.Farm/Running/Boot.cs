using Emu.Farm.Suites;
using Emu.Frontend.Inputs;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;
using Emu.Netlists.State;
using Emu.Runtime;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Stimulus;

namespace Emu.Farm.Running;

/// <summary>
/// A snapshot that many tests go on from. A test gets its state, but for the registers and rows that the test
/// would have begun with other values in: those of its seed, its plusargs and its program. A serial input or a replay
/// that differs from the boot's in anything is the test's as a whole, since a place in one file means nothing in another.
/// </summary>
internal sealed class Boot
{
    private readonly Dictionary<StateName, (SavedRegister Before, SavedRegister After)> registers;
    private readonly Dictionary<StateName, (SavedMemory Before, SavedMemory After)> memories;

    private Boot(SavedState before, Snapshot after)
    {
        Cycle = after.Cycle;
        registers = before.Registers.Join(after.State.Registers, NameOf, NameOf, ValueTuple.Create)
            .ToDictionary(pair => pair.Item1.Name);
        memories = before.Memories.Join(after.State.Memories, memory => memory.Name, memory => memory.Name, ValueTuple.Create)
            .ToDictionary(pair => pair.Item1.Name);

        static StateName NameOf(SavedRegister register) => register.Name;
    }

    public long Cycle { get; }

    /// <summary>Runs the design to the start's cycle, or reads the start's file.</summary>
    /// <exception cref="RefusalException">The design ends before that, or the file is of another design.</exception>
    public static Boot Reach(Netlist design, CommonStart start, EngineFactory engines, IReporter reporter, CancellationToken cancellation)
    {
        var options = new RunOptions { Engine = start.Boot.Options.Engine, Reporter = reporter };
        if (Setting.ParseNumber(start.Place.Value) is null)
        {
            var saved = SnapshotFile.Read(start.Place.Context.FullPath(start.Place.AsPath()), start.Place.AsPath());
            Restoration.Admit(saved, Fingerprint.Of(design), design, options);
            return new Boot(StateOf(design), saved);
        }

        using var working = reporter.Working("running to the common start");
        long cycle = start.Place.AsNumber(0);
        var run = new Emulator(engines).Run(design, options with { Cycles = cycle, SaveState = true }, cancellation);
        cancellation.ThrowIfCancellationRequested();
        return new Boot(StateOf(design), run.Snapshot ?? throw new RefusalException(FarmDiagnostics.BootEnded(cycle, run.Cycles, start.Place.Span)));
    }

    /// <summary>What makes a run count its cycles from the given one, in a design whose initial values are the state there.</summary>
    public static Snapshot? At(long cycle, Netlist design) =>
        cycle == 0 ? null : new Snapshot(cycle, Fingerprint.Of(design), StateOf(design));

    /// <summary>The test's design, with its state at <see cref="Cycle"/> as initial values.</summary>
    public Netlist Under(Netlist test)
    {
        var names = new StateNames(test);
        string[] ownPlayers = [.. Stimuli.Players.Where(player => !PlaysAlike(test, names, player))];
        return test with
        {
            Registers =
            [
                .. test.Registers.Select(register =>
                    !IsOwn(register.Name) && registers.TryGetValue(names.Of(register), out var saved)
                        && saved.Before.Value == register.Initial && saved.After.Width == register.Width
                        ? register with { Initial = saved.After.Value }
                        : register),
            ],
            Memories =
            [
                .. test.Memories.Select(memory =>
                    !IsOwn(memory.Name) && memories.TryGetValue(names.Of(memory), out var saved)
                        && (saved.After.Width, saved.After.Depth) == (memory.Width, memory.Depth)
                        ? memory with { Contents = Merge(memory, saved.Before.Contents, saved.After.Contents) }
                        : memory),
            ],
        };

        bool IsOwn(string name) => Array.Exists(ownPlayers, player => BelongsTo(player, name));
    }

    private static bool BelongsTo(string player, string name) => name.StartsWith(player, StringComparison.Ordinal);

    private static SavedState StateOf(Netlist design)
    {
        var names = new StateNames(design);
        return new SavedState(
            [.. design.Registers.Where(SavedState.Includes).Select(register => new SavedRegister(names.Of(register), register.Width, register.Initial))],
            [.. design.Memories.Select(
                memory => new SavedMemory(names.Of(memory), memory.Width, memory.Depth, new PagedMemory(memory).ToImage()))]);
    }

    private static MemoryImage Merge(Memory memory, MemoryImage before, MemoryImage after)
    {
        var own = new PagedMemory(memory);
        var common = new PagedMemory(memory with { Contents = before });
        var merged = new PagedMemory(memory with { Contents = after });
        foreach (var segment in memory.Contents.Segments.Concat(before.Segments))
        {
            long end = segment.Address + (segment.Words.Length / Bits.WordCount(memory.Width));
            for (long row = segment.Address; row < end; row++)
            {
                if (!own.Read(row).SequenceEqual(common.Read(row)))
                {
                    own.Read(row).CopyTo(merged.Writable(row));
                }
            }
        }

        return merged.ToImage();
    }

    private static bool AreEqual(MemoryImage a, MemoryImage b) =>
        a.Segments.Length == b.Segments.Length
        && a.Segments.Zip(b.Segments).All(pair => pair.First.Address == pair.Second.Address && pair.First.Words.SequenceEqual(pair.Second.Words));

    /// <summary>Whether a player begins in the test as it did in the boot.</summary>
    private bool PlaysAlike(Netlist test, StateNames names, string player) =>
        test.Registers.Where(register => BelongsTo(player, register.Name)).All(
            register => registers.TryGetValue(names.Of(register), out var saved) && saved.Before.Value == register.Initial)
        && test.Memories.Where(memory => BelongsTo(player, memory.Name)).All(
            tape => memories.TryGetValue(names.Of(tape), out var saved) && AreEqual(saved.Before.Contents, new PagedMemory(tape).ToImage()));
}
