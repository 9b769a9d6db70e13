using Emu.Frontend.Import;

namespace Emu.Frontend.Lowering.Cells;

/// <summary>
/// Hands out the nodes so that each comes after those that it reads, except within a loop, whose nodes come
/// together: Tarjan's algorithm for strongly connected components.
/// </summary>
internal sealed class NodeOrder(FlatDesign design, Action<int> single, Action<int[]> loop)
{
    private const int Done = int.MaxValue;

    /// <summary>For each node: 0 until it is visited, its place on the stack while it is there, and then <see cref="Done"/>.</summary>
    private readonly int[] places = new int[design.Nodes.Count];
    private readonly List<int> stack = [];

    public void Visit(int node)
    {
        if (places[node] == 0)
        {
            Explore(node);
        }
    }

    /// <summary>
    /// Orders the nodes of a loop so that few are read early. Where there are latches, those are the ones:
    /// at any moment, some of them are closed, and so break the loop.
    /// </summary>
    private int[] Unwind(List<int> members)
    {
        var pending = members.ToHashSet();
        var ordered = new List<int>();
        foreach (int member in members.OrderBy(member => !IsLatch(member)))
        {
            Place(member);
        }

        return [.. ordered];

        bool IsLatch(int member) => design.Nodes[member].Cell.Role == CellRole.Latch;

        void Place(int member)
        {
            if (pending.Remove(member))
            {
                foreach (int read in new NodeReads(design, member))
                {
                    if (!IsLatch(read))
                    {
                        Place(read);
                    }
                }

                ordered.Add(member);
            }
        }
    }

    /// <summary>Returns the lowest place on the stack that the node reaches.</summary>
    private int Explore(int node)
    {
        stack.Add(node);
        int place = places[node] = stack.Count;
        int lowest = Done;
        foreach (int read in new NodeReads(design, node))
        {
            lowest = Math.Min(lowest, places[read] == 0 ? Explore(read) : places[read]);
        }

        if (lowest < place)
        {
            return lowest;
        }

        if (lowest == Done)
        {
            single(node);
        }
        else
        {
            loop(Unwind(stack[(place - 1)..]));
        }

        while (stack.Count >= place)
        {
            places[stack[^1]] = Done;
            stack.RemoveAt(stack.Count - 1);
        }

        return Done;
    }
}
