using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Netlists;

/// <summary>
/// A synchronous state machine: flat, word-level, two-state, with one implicit clock and no loops.
/// In each step the cells are computed from the inputs and the state, the enabled effects fire in order,
/// and then all registers and memory writes take effect at once.
/// </summary>
internal sealed record Netlist
{
    public required ImmutableArray<Scope> Scopes { get; init; }

    /// <summary>In dependency order.</summary>
    public required ImmutableArray<Cell> Cells { get; init; }

    public required ImmutableArray<InputPort> Inputs { get; init; }

    public required ImmutableArray<NamedNet> Outputs { get; init; }

    public required ImmutableArray<Register> Registers { get; init; }

    public required ImmutableArray<Memory> Memories { get; init; }

    /// <summary>Where two writes of one step touch the same bit, the later one wins.</summary>
    public required ImmutableArray<MemoryWrite> Writes { get; init; }

    public required ImmutableArray<Effect> Effects { get; init; }

    /// <summary>The RTL's names, for waves and test benches. An engine computes none of them for its own sake.</summary>
    public required ImmutableArray<NamedNet> Signals { get; init; }

    public required Timebase Timebase { get; init; }

    public Cell this[NetId net] => Cells[net.Index];

    /// <summary>The path of an instance below the top, as <c>--cut</c> takes it. The top's is empty.</summary>
    public string PathOf(int scope)
    {
        var instance = Scopes[scope];
        return instance switch
        {
            { Parent: < 0 } => "",
            { Name: "" } => PathOf(instance.Parent),
            _ => PathOf(instance.Parent, instance.Name),
        };
    }

    /// <summary>The path below the top of something named in a scope.</summary>
    public string PathOf(int scope, string name) => PathOf(scope) is { Length: > 0 } path ? $"{path}.{name}" : name;

    /// <summary>Marks an instance and those inside it.</summary>
    public bool[] ScopesWithin(int scope)
    {
        var within = new bool[Scopes.Length];
        for (int inner = scope; inner < within.Length; inner++)
        {
            within[inner] = inner == scope || within[Scopes[inner].Parent];
        }

        return within;
    }

    /// <summary>For each instance, the cells in it and in those inside it.</summary>
    public int[] CellsWithin()
    {
        var sizes = new int[Scopes.Length];
        foreach (var cell in Cells)
        {
            sizes[cell.Origin.Scope]++;
        }

        for (int scope = sizes.Length - 1; scope > 0; scope--)
        {
            sizes[Scopes[scope].Parent] += sizes[scope];
        }

        return sizes;
    }

    /// <summary>The nets that a step needs: next values, memory writes and effects.</summary>
    public IEnumerable<NetId> StepRoots() =>
        Registers.Select(register => register.Next)
            .Concat(Writes.SelectMany(write => write.Nets))
            .Concat(Effects.SelectMany(effect => effect.Nets));

    /// <summary>Marks the cells that the roots depend on within one step.</summary>
    public bool[] ConeOf(IEnumerable<NetId> roots)
    {
        var needed = new bool[Cells.Length];
        foreach (var root in roots)
        {
            needed[root.Index] = true;
        }

        for (int index = Cells.Length - 1; index >= 0; index--)
        {
            if (needed[index])
            {
                foreach (var input in Cells[index].Inputs)
                {
                    needed[input.Index] = true;
                }
            }
        }

        return needed;
    }
}
