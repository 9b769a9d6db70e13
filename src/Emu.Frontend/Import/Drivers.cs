using Emu.Netlists;

namespace Emu.Frontend.Import;

/// <summary>
/// Finds the one source of each bit. Assignments dissolve, tri-state drivers meet in a bus node, and drivers that
/// are always on meet in a conflict node.
/// </summary>
internal sealed class Drivers
{
    /// <summary>As a source's node: the offset is another bit of the design.</summary>
    private const int Alias = -2;

    private static readonly Source Undriven = Source.Constant(Bit.Floating);

    private readonly FlatDesign flat;

    /// <summary>For a bit with several drivers, a new bit for what each one gives.</summary>
    private readonly SortedDictionary<int, List<int>> shared = [];
    private readonly Dictionary<int, int> pulls = [];
    private Source[] sources;
    private int count = Bit.FirstNet;

    public Drivers(FlatDesign flat, int capacity)
    {
        this.flat = flat;
        sources = GC.AllocateUninitializedArray<Source>(capacity);
        for (int constant = 0; constant < Bit.FirstNet; constant++)
        {
            sources[constant] = Source.Constant(constant);
        }
    }

    public int NewBit() => NewBit(Undriven);

    public bool IsDriven(int bit) => sources[bit] != Undriven;

    /// <summary>Records that a node drives its output.</summary>
    public void Claim(int index)
    {
        var node = flat.Nodes[index];
        int[] output = node.Cell.Output;
        for (int offset = 0; offset < output.Length; offset++)
        {
            Drive(node.Global(output[offset]), new Source(index, offset));
        }
    }

    /// <summary>Records an assignment. Slang gives those no place, but gives one to a <c>pullup</c> or <c>pulldown</c>.</summary>
    public void Connect(Node buffer)
    {
        var (inputs, outputs) = (buffer.Cell["A"], buffer.Cell.Output);
        for (int index = 0; index < Math.Min(inputs.Length, outputs.Length); index++)
        {
            var (from, to) = (inputs[index], outputs[index]);
            if (from is Bit.Zero or Bit.One && buffer.Cell.Span.File is not null)
            {
                pulls[buffer.Global(to)] = from;
            }
            else
            {
                Connect(buffer.Global(to), buffer.Global(from));
            }
        }
    }

    public void Connect(int to, int from)
    {
        if (from is not (Bit.Unknown or Bit.Floating) && from != to)
        {
            Drive(to, new Source(Alias, from));
        }
    }

    /// <summary>Completes <see cref="FlatDesign.Sources"/>.</summary>
    public void Resolve()
    {
        foreach (var (bit, level) in pulls)
        {
            if (IsDriven(bit))
            {
                _ = SharersOf(bit);
            }
            else
            {
                sources[bit] = Source.Constant(level);
            }
        }

        var contested = shared.Keys.ToLookup(bit => shared[bit].Where(driver => !CanFloat(driver, [])).Select(Follow).Distinct().Count() > 1);
        AddNodes(contested[true], AddConflict);
        AddNodes(contested[false], AddBus);
        for (int bit = Bit.FirstNet; bit < count; bit++)
        {
            if (sources[bit].Node == Alias)
            {
                sources[bit] = Follow(bit);
            }
        }

        flat.Sources = sources;
        var rivals = contested[true].SelectMany(bit => shared[bit]).Select(driver => sources[driver]).Where(source => !source.IsConstant);
        flat.Overridden.UnionWith(rivals.Select(source => source.Node).Distinct().Where(DrivesOnlyConflicts));
    }

    private int NewBit(Source source)
    {
        if (count == sources.Length)
        {
            Array.Resize(ref sources, count + (count / 2));
        }

        sources[count] = source;
        return count++;
    }

    private void Drive(int bit, Source source)
    {
        if (bit < Bit.FirstNet)
        {
            return;
        }

        if (IsDriven(bit))
        {
            SharersOf(bit).Add(NewBit(source));
        }
        else
        {
            sources[bit] = source;
        }
    }

    private List<int> SharersOf(int bit)
    {
        if (!shared.TryGetValue(bit, out var sharers))
        {
            shared[bit] = sharers = [NewBit(sources[bit])];
        }

        return sharers;
    }

    /// <summary>The source at the end of a chain of assignments. Nothing drives a ring of them.</summary>
    private Source Follow(int bit)
    {
        var source = sources[bit];
        for (int steps = 1, landmark = bit; source.Node == Alias; steps++)
        {
            if (source.Offset == landmark)
            {
                return Undriven;
            }

            landmark = int.IsPow2(steps) ? source.Offset : landmark;
            source = sources[source.Offset];
        }

        return source;
    }

    private bool CanFloat(int bit, HashSet<int> seen)
    {
        if (!seen.Add(bit))
        {
            return false;
        }

        if (shared.TryGetValue(bit, out var sharers))
        {
            return !pulls.ContainsKey(bit) && sharers.TrueForAll(driver => CanFloat(driver, [.. seen]));
        }

        var source = sources[bit];
        if (source.Node < 0)
        {
            return source.Node == Alias ? CanFloat(source.Offset, seen) : source == Undriven;
        }

        var node = flat.Nodes[source.Node];
        return node.Cell.Type switch
        {
            "$tribuf" => true,
            "$mux" or "$pmux" => node.Cell["A"].Concat(node.Cell["B"])
                .Where((_, index) => index % node.Cell.Output.Length == source.Offset)
                .Any(arm => CanFloat(node.Global(arm), seen)),
            _ => false,
        };
    }

    /// <summary>Makes one node of each run of neighbouring bits that are driven alike, so that a bus stays a word.</summary>
    private void AddNodes(IEnumerable<int> bits, Func<int[], int> addNode)
    {
        foreach (int[] run in Neighbours.Runs(bits, bit => bit, bit => (shared[bit].Count, Follow(shared[bit][0]).Node)))
        {
            int node = addNode(run);
            foreach (var (offset, bit) in run.Index())
            {
                sources[bit] = new Source(node, offset);
            }
        }
    }

    /// <summary>Port A has the drivers' words side by side, and port P what each bit is pulled to.</summary>
    private int AddBus(int[] bits)
    {
        var origins = OriginsOf(bits[0]);
        return flat.Add(new YosysCell("", "$bus", origins[0].Span)
        {
            Role = CellRole.Bus,
            Scope = origins.Select(origin => origin.Scope).Aggregate(flat.CommonScope),
            ["A"] = [.. Enumerable.Range(0, origins.Length).SelectMany(driver => bits.Select(bit => shared[bit][driver]))],
            ["P"] = Array.ConvertAll(bits, bit => pulls.GetValueOrDefault(bit, Bit.Floating)),
            ["Y"] = bits,
        });
    }

    private int AddConflict(int[] bits)
    {
        int node = flat.Add(new YosysCell("", "$conflict", default) { Role = CellRole.Conflict, ["Y"] = bits });
        flat.Conflicts[node] = OriginsOf(bits[0]);
        return node;
    }

    /// <summary>An assignment has no line, so the logic that it reads stands in for it, or else the module of the net.</summary>
    private Origin[] OriginsOf(int bit) => [.. shared[bit].Select(Follow).Select(source =>
    {
        if (!source.IsConstant && flat.Nodes[source.Node].Origin is { Span.File: not null } origin)
        {
            return origin;
        }

        var owner = flat.Instances.Find(instance => instance.Bits.Contains(bit)) ?? flat.Instances[0];
        return new Origin(owner.Scopes[0], owner.Module.Span);
    })];

    private bool DrivesOnlyConflicts(int index)
    {
        var node = flat.Nodes[index];
        return node.Cell.Output.All(bit => flat.Conflicts.ContainsKey(flat.SourceOf(node, bit).Node));
    }
}
