using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Planning.Partitioning.Hypergraphs;

namespace Emu.Planning.Partitioning;

/// <summary>Cuts a design automatically. See <see cref="Search"/> for how.</summary>
internal static class Partitioner
{
    /// <summary>A list of instances that is longer makes a poor name.</summary>
    private const int LongestName = 60;

    /// <summary>A cut that is not expected to be this much faster than the whole does not pay.</summary>
    private const double Worthwhile = 1.1;

    /// <exception cref="RefusalException">A pin names no instance, or no partition, or contradicts another.</exception>
    public static Division Divide(Netlist netlist, PartitionRequest request, CancellationToken cancellation = default)
    {
        var known = new InstancePaths(netlist);
        int[] pins = ResolvePins(netlist, known, request);
        var work = new WorkGraph(netlist, request.CellCosts.IsEmpty ? StaticCosts.Of(netlist) : request.CellCosts, request.CellChanges);
        var (layout, estimate) = new Search(work, request, pins, cancellation).Run();
        int[] order = request.Pins.IsEmpty ? InOrderOfAppearance(work, layout) : [.. layout.Homes.Distinct().Order()];
        order = order.Length == 0 ? [0] : order;

        var shares = new Shares(work, layout.Homes, order[0]);
        var (design, originals) = Rescoping.Apply(work, layout, shares);
        var numbers = order.Index().ToDictionary(partition => partition.Item, partition => partition.Index);
        ImmutableArray<int> partitions = [.. shares.Partitions.Select(partition => numbers[partition])];
        var instances = Outermost(netlist, partitions);
        string[] paths = [.. Enumerable.Range(0, order.Length).Select(partition => known.Abbreviate(instances[partition]))];
        bool followsInstances = design.Scopes.Length == netlist.Scopes.Length && layout.CopyCount == 0 && !instances[0].Any();

        estimate = estimate with { Loads = [.. order.Select(partition => estimate.Loads[partition])] };
        return new Division(design, new Assignment(Name(design, partitions, paths), partitions))
        {
            Cut = followsInstances ? [.. paths.Skip(1)] : null,
            Estimate = estimate,
            Originals = originals,
            Notices = [.. Notices(estimate, request)],
        };
    }

    /// <summary>For each scope, the partition that a pin names for it, or <see cref="Hypergraph.None"/>.</summary>
    private static int[] ResolvePins(Netlist netlist, InstancePaths paths, PartitionRequest request)
    {
        int[] pins = [.. Enumerable.Repeat(Hypergraph.None, netlist.Scopes.Length)];
        var mistakes = new List<Diagnostic>();
        foreach (var pin in request.Pins)
        {
            if (pin.Partition < 0 || pin.Partition >= request.Count)
            {
                mistakes.Add(PartitionDiagnostics.NoSuchPartition(pin, request.Count));
            }

            foreach (int scope in paths.Find(pin.Instances, Unknown))
            {
                if (pins[scope] != Hypergraph.None && pins[scope] != pin.Partition)
                {
                    mistakes.Add(PartitionDiagnostics.PinnedTwice(netlist.PathOf(scope), pins[scope], pin.Partition));
                    break;
                }

                pins[scope] = pin.Partition;
            }
        }

        return mistakes.Count == 0 ? pins : throw new RefusalException(mistakes);

        void Unknown(string path, string? nearest) => mistakes.Add(PartitionDiagnostics.UnknownPin(path, netlist.Scopes[0].Name, nearest));
    }

    /// <summary>The partitions that are not empty. The one with the top's own logic comes first, as in a cut by hand.</summary>
    private static int[] InOrderOfAppearance(WorkGraph work, Layout layout) =>
    [
        .. Enumerable.Range(0, work.Size)
            .GroupBy(node => layout.Homes[node], node => work.Scopes[node])
            .OrderBy(scopes => scopes.Min())
            .Select(scopes => scopes.Key),
    ];

    /// <summary>By partition, its instances whose parents are elsewhere.</summary>
    private static ILookup<int, int> Outermost(Netlist netlist, ImmutableArray<int> partitions) =>
        Enumerable.Range(1, netlist.Scopes.Length - 1)
            .Where(scope => partitions[scope] != partitions[netlist.Scopes[scope].Parent])
            .ToLookup(scope => partitions[scope]);

    /// <summary>A partition is named for its instances when they are few, and it is nearly the same as they. Otherwise it has a number.</summary>
    private static ImmutableArray<string> Name(Netlist design, ImmutableArray<int> partitions, string[] paths)
    {
        int[] cells = new int[paths.Length];
        int[] strays = new int[paths.Length];
        foreach (int scope in design.Cells.Select(cell => cell.Origin.Scope))
        {
            cells[partitions[scope]]++;
            if (design.Scopes[scope] is { Name: "", Parent: >= 0 } share)
            {
                strays[partitions[scope]]++;
                strays[partitions[share.Parent]]++;
            }
        }

        string top = design.Scopes[0].Name;
        return [top, .. paths.Select((path, partition) =>
            path.Length is > 0 and <= LongestName && strays[partition] <= cells[partition] / 10 ? path : $"{top}#{partition}").Skip(1)];
    }

    private static IEnumerable<Diagnostic> Notices(Estimate estimate, PartitionRequest request)
    {
        if (estimate.Loads.Length < request.Count)
        {
            yield return PartitionDiagnostics.FewerPartitions(estimate.Loads.Length, request);
        }

        if (estimate.Loads.Length > 1 && estimate.Time * Worthwhile > estimate.Uncut)
        {
            yield return PartitionDiagnostics.WillNotPay(estimate);
        }
    }
}
