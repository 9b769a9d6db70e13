using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Snapshots;

namespace Emu.TestBench.Stepping;

/// <summary>Moves a bench's state to and from the snapshot files of the command line.</summary>
internal static class SavedFiles
{
    public static void Write(Machine machine, string path)
    {
        RequireNoModels(machine);
        if (!machine.CanStep)
        {
            throw new BenchException(BenchDiagnostics.NoSnapshotFile("its design has stopped"));
        }

        var state = new StateReader(machine.Design).Read(machine.Engine);
        SnapshotFile.Write(new Runtime.Snapshots.Snapshot(machine.Cycle, Fingerprint.Of(machine.Design), state), path);
    }

    public static void Restore(Machine machine, string path, string shown, IReporter reporter)
    {
        RequireNoModels(machine);
        var saved = SnapshotFile.Read(path, shown);
        var start = Restoration.Admit(saved, Fingerprint.Of(machine.Design), machine.Design, new RunOptions { Reporter = reporter });
        var restored = start.ApplyTo(machine.Design);
        machine.Restore(new Snapshot
        {
            Cycle = saved.Cycle,
            Inputs = [],
            Registers = [.. restored.Registers.Select(register => register.Initial)],
            Memories = [.. restored.Memories.Select(memory => memory.Contents)],
            Models = [],
        });
    }

    private static void RequireNoModels(Machine machine)
    {
        if (machine.HasModels)
        {
            throw new BenchException(BenchDiagnostics.NoSnapshotFile("it has host models"));
        }
    }
}
