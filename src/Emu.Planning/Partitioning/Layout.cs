using System.Runtime.InteropServices;

namespace Emu.Planning.Partitioning;

/// <summary>
/// Where each node is computed. A partition reads its own copy of a node if it has one, and otherwise the one at the
/// node's home. Logic that nobody reads at its home is not computed there.
/// </summary>
internal sealed class Layout
{
    private readonly WorkGraph work;
    private readonly Dictionary<int, List<int>> copies = [];
    private readonly bool[] usedAtHome;

    private Layout(WorkGraph work, int[] homes)
    {
        this.work = work;
        Homes = homes;
        usedAtHome = new bool[work.Size];
    }

    /// <summary>For each node, the partition that owns it.</summary>
    public int[] Homes { get; }

    public int CopyCount { get; private set; }

    public static Layout Plain(WorkGraph work, int[] homes)
    {
        var layout = new Layout(work, homes);
        Array.Fill(layout.usedAtHome, true);
        return layout;
    }

    /// <summary>
    /// The layout in which no logic is sent that itself waits for a token: its readers compute it too, back to values that
    /// are ready without one. RepCut copies whole cones, back to the registers; this is the part of them that saves a wait.
    /// Null if there is nothing to copy, or more than the budget.
    /// </summary>
    public static Layout? WithCopies(WorkGraph work, int[] homes, int budget)
    {
        bool[] late = new bool[work.Size];
        for (int node = 0; node < work.LogicCount; node++)
        {
            foreach (int driver in work.Reads[node])
            {
                late[node] |= late[driver] || homes[driver] != homes[node];
            }
        }

        var layout = new Layout(work, homes);
        Array.Fill(layout.usedAtHome, true, work.LogicCount, work.Size - work.LogicCount);
        for (int node = work.Size - 1; node >= 0 && layout.CopyCount <= budget; node--)
        {
            if (layout.IsUsedAtHome(node))
            {
                layout.Supply(node, homes[node], late);
            }

            foreach (int partition in layout.CopiesOf(node))
            {
                layout.Supply(node, partition, late);
            }
        }

        return layout.CopyCount > 0 && layout.CopyCount <= budget ? layout : null;
    }

    public bool IsUsedAtHome(int node) => usedAtHome[node];

    /// <summary>The partitions other than its home that compute a node.</summary>
    public ReadOnlySpan<int> CopiesOf(int node) => CollectionsMarshal.AsSpan(copies.GetValueOrDefault(node));

    /// <summary>The partition whose value of a node a reader takes.</summary>
    public int SourceFor(int node, int reader) => Homes[node] != reader && CopiesOf(node).Contains(reader) ? reader : Homes[node];

    private void Supply(int node, int partition, bool[] late)
    {
        foreach (int driver in work.Reads[node])
        {
            if (Homes[driver] == partition || !late[driver] || work.MemoryReadBy(driver) != WorkGraph.None)
            {
                usedAtHome[driver] = true;
            }
            else if (!CopiesOf(driver).Contains(partition))
            {
                copies.TryAdd(driver, []);
                copies[driver].Add(partition);
                CopyCount++;
            }
        }
    }
}
