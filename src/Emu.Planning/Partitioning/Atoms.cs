using Emu.Netlists;
using Emu.Planning.Partitioning.Hypergraphs;

namespace Emu.Planning.Partitioning;

/// <summary>
/// The design as a hypergraph, at one grain. A vertex is a whole instance, a memory with its ports, or a node with the logic
/// that only it reads. An edge is a net, priced by how long a step would wait for it if it crossed.
/// </summary>
internal sealed class Atoms
{
    /// <summary>A register is ready when the step begins. A chain divides this by its length.</summary>
    private const int Registered = 32;

    /// <summary>Logic that reads only its own vertex's state is ready soon after.</summary>
    private const int Settled = 48;

    /// <summary>Other logic may wait for a token itself, unless it is copied.</summary>
    private const int Combinational = 512;

    /// <summary>And a memory cannot be copied.</summary>
    private const int LateRead = 2048;

    private const int PerWord = 2;

    /// <summary>A net that was never seen to change still costs this part of a busy one.</summary>
    private const double Quietest = 1.0 / 16;

    /// <summary>Private logic joins its reader until a vertex has this part of a fair share.</summary>
    private const double Heaviest = 0.01;

    private readonly WorkGraph work;
    private readonly int[] vertices;
    private readonly List<long> weights = [];
    private readonly List<int> fixedParts = [];

    /// <param name="work">The design.</param>
    /// <param name="chains">Its register chains.</param>
    /// <param name="grain">See <see cref="Grains"/>.</param>
    /// <param name="pins">For each scope, the partition that it is pinned to by name, or <see cref="Hypergraph.None"/>.</param>
    /// <param name="count">The number of partitions.</param>
    public Atoms(WorkGraph work, RegisterChains chains, int[] grain, int[] pins, int count)
    {
        this.work = work;
        vertices = new int[work.Size];
        var instances = new Dictionary<int, int>();
        double heaviest = Heaviest * work.TotalWeight / count;
        for (int node = work.Size - 1; node >= 0; node--)
        {
            int whole = grain[work.Scopes[node]];
            if (whole != Grains.Open && !instances.ContainsKey(whole))
            {
                instances[whole] = AddVertex(pins[whole]);
            }

            vertices[node] = whole != Grains.Open ? instances[whole] : VertexToJoin(node, heaviest) ?? AddVertex(Hypergraph.None);
            weights[vertices[node]] += work.Weights[node];
        }

        Graph = new Hypergraph([.. weights], [.. fixedParts], PriceNets(chains));
    }

    public Hypergraph Graph { get; }

    /// <summary>The partition of each node, given that of each vertex.</summary>
    public int[] Homes(int[] parts) => Array.ConvertAll(vertices, vertex => parts[vertex]);

    private int AddVertex(int fixedPart)
    {
        weights.Add(0);
        fixedParts.Add(fixedPart);
        return weights.Count - 1;
    }

    private int? VertexToJoin(int node, double heaviest)
    {
        if (!work.IsLogic(node))
        {
            return null;
        }

        if (work.MemoryReadBy(node) is var memory and not WorkGraph.None)
        {
            return vertices[memory];
        }

        // Live logic has a reader, though it may be one that takes none of its bits out of a concatenation.
        var readers = work.Readers[node];
        foreach (int reader in readers)
        {
            if (vertices[reader] != vertices[readers[0]] || work.Scopes[reader] != work.Scopes[node])
            {
                return null;
            }
        }

        return !readers.IsEmpty && weights[vertices[readers[0]]] + work.Weights[node] <= heaviest ? vertices[readers[0]] : null;
    }

    private EdgeSet PriceNets(RegisterChains chains)
    {
        var edges = new EdgeSet();
        var members = new List<int>();
        bool[] late = new bool[work.Size];
        for (int node = 0; node < work.Size; node++)
        {
            foreach (int driver in work.IsLogic(node) ? work.Reads[node] : [])
            {
                late[node] |= late[driver] || vertices[driver] != vertices[node];
            }

            members.Clear();
            members.Add(vertices[node]);
            int lookahead = RegisterChains.Unlimited;
            bool isPort = true;
            foreach (int reader in work.Readers[node])
            {
                if (vertices[reader] != vertices[node])
                {
                    members.Add(vertices[reader]);
                    lookahead = Math.Min(lookahead, chains.Between(node, reader));
                    isPort &= work.Scopes[reader] != work.Scopes[node];
                }
            }

            if (members.Count > 1)
            {
                double exchanges = Math.Min(1.0 / lookahead, Quietest + work.Changes[node]);
                int price = (int)(Wait(node, late[node]) * exchanges) + (PerWord * Bits.WordCount(work.WidthOf(node)));

                // A net inside an instance costs double, so that cuts follow the hierarchy where they can.
                edges.Add(members, isPort ? price : 2 * price);
            }
        }

        return edges;
    }

    private int Wait(int node, bool isLate) => (work.IsLogic(node), isLate) switch
    {
        (false, _) => Registered,
        (true, false) => Settled,
        _ => work.MemoryReadBy(node) == WorkGraph.None ? Combinational : LateRead,
    };
}
