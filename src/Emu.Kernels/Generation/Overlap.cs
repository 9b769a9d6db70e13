using Emu.Kernels.Code;
using Emu.Kernels.Preparation;
using Emu.Netlists;

namespace Emu.Kernels.Generation;

/// <summary>A step in two parts. The outputs of the next step can be computed between them.</summary>
internal sealed record Halves<T>(T Begin, T Finish);

/// <summary>
/// Lets a partition's tokens travel while it computes. Most of its instances are far from the cut: no output reads their
/// state. They take their step last, after the tokens of the next step have left.
/// </summary>
internal static class Overlap
{
    /// <summary>The numbers of the instances that can wait. None, unless tokens go both ways.</summary>
    public static HashSet<int> FarInstances(PreparedDesign design, int outputWords)
    {
        var root = design.Root;
        if (outputWords == 0 || root.Inputs.IsEmpty)
        {
            return [];
        }

        bool[] isNeeded = root.ConeOf(root.Outputs[..outputWords].Select(output => output.Net));
        var read = root.Cells.Where((_, index) => isNeeded[index]).Select(cell => (cell.Kind, cell.Index)).ToHashSet();
        return [.. Enumerable.Range(0, design.Instances.Length).Where(index => !IsRead(design.Instances[index]))];

        bool IsRead(Instance instance) =>
            instance.Registers.Any(register => read.Contains((CellKind.Register, register)))
            || instance.Memories.Any(memory => read.Contains((CellKind.MemoryRead, memory)));
    }

    /// <summary>
    /// Makes the whole step, and its halves. A token's cache line belongs to the other core, and waiting for it would take as
    /// long as several instances do. So the line to write is claimed at once, and the one to read when its token should be there.
    /// </summary>
    public static (Routine Step, Halves<Routine> Halves) Join(Routine near, List<Part> far, int inputs, int outputs, Frame frame, int mostSize)
    {
        var sooner = new Call(Outlining.Apply("far_sooner", WakeFlags.Dispatch(far[..(far.Count / 2)]), frame, mostSize));
        var later = new Call(Outlining.Apply("far_later", WakeFlags.Dispatch(far[(far.Count / 2)..]), frame, mostSize));
        List<Statement> finish =
        [
            .. Fetch(RunContext.OutputHints, outputs, isForWriting: true),
            sooner,
            .. Fetch(RunContext.InputHints, inputs, isForWriting: false),
            later,
            RunContext.Step.Set(RunContext.Step.Apply(Operator.Add, 1)),
        ];
        return (new Routine("whole_step", [new Call(near), sooner, later]), new(new Routine("begin", [new Call(near)]), new Routine("finish", finish)));
    }

    private static IEnumerable<Statement> Fetch(Location hints, int ports, bool isForWriting) =>
        Enumerable.Range(0, Math.Min(ports, Prefetches.Most)).Select(port => new Prefetch(hints.Moved(8L * port), isForWriting));
}
