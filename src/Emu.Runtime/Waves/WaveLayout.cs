using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Stimulus;

namespace Emu.Runtime.Waves;

/// <summary>The nets behind a trace, and the scope that samples them.</summary>
/// <param name="Start">Its value at the start of a step.</param>
/// <param name="High">Its value after the rising edge, if the step is a whole cycle.</param>
/// <param name="Scope">That of its first name.</param>
internal sealed record TraceNets(NetId Start, NetId High, int Scope);

/// <summary>Chooses the signals to record, and arranges them as the RTL does.</summary>
internal sealed class WaveLayout
{
    private readonly Netlist netlist;
    private readonly Dictionary<(int Scope, string Name), NetId> highNets = [];
    private readonly Dictionary<(NetId Start, NetId High), int> traceNumbers = [];
    private readonly List<TraceNets> traces = [];

    public WaveLayout(Netlist netlist, ImmutableArray<string> filters, int timeExponent)
    {
        this.netlist = netlist;
        var signals = new List<NamedNet>();
        foreach (var signal in netlist.Signals)
        {
            if (HighPhase.SignalOf(signal.Name) is string name)
            {
                highNets[(signal.Origin.Scope, name)] = signal.Net;
            }
            else
            {
                signals.Add(signal);
            }
        }

        var top = new Branch(netlist.Scopes[0].Module);
        var instances = new Branch?[netlist.Scopes.Length];
        instances[0] = top;
        foreach (var signal in Chosen(signals, filters))
        {
            string[] parts = signal.Name.Split('.');
            InstanceOf(signal.Origin.Scope).Below(parts.AsSpan(..^1)).Signals.TryAdd(parts[^1], signal);
        }

        var scope = Declare(netlist.Scopes[0].Name, top);
        Hierarchy = new WaveHierarchy(scope, [.. traces.Select(trace => netlist[trace.Start].Width)], timeExponent);

        Branch InstanceOf(int number)
        {
            var (name, parent, module) = netlist.Scopes[number];
            var branch = instances[number] ??= InstanceOf(parent).Below(name.Split('.'));
            branch.Module = module;
            return branch;
        }
    }

    public WaveHierarchy Hierarchy { get; }

    public IReadOnlyList<TraceNets> Traces => traces;

    /// <summary>A path, and the paths of all that it lies in, up to the top's empty one.</summary>
    private static IEnumerable<string> Enclosing(string path)
    {
        for (int end = path.Length; end > 0; end = path.LastIndexOf('.', end - 1))
        {
            yield return path[..end];
        }

        yield return "";
    }

    /// <summary>Both formats end a name at a blank, which only an escaped name or a foreign netlist can hold.</summary>
    private static string Printable(string name) =>
        name.Length == 0 ? "_" : string.Concat(name.Select(letter => char.IsWhiteSpace(letter) || char.IsControl(letter) ? '_' : letter));

    private List<NamedNet> Chosen(List<NamedNet> signals, ImmutableArray<string> filters)
    {
        if (filters.IsEmpty && signals.Count > 0)
        {
            return signals;
        }

        var within = signals
            .SelectMany(signal => Enclosing(netlist.PathOf(signal.Origin.Scope, signal.Name)), (signal, path) => (signal, path))
            .ToLookup(entry => entry.path, entry => entry.signal);
        var chosen = new HashSet<NamedNet>();
        foreach (string filter in filters.DefaultIfEmpty(netlist.Scopes[0].Name))
        {
            var pattern = Names.Pattern(netlist, filter);
            var matches = within.Where(place => pattern.IsMatch(place.Key)).ToList();
            if (matches.Count == 0)
            {
                var known = within.Select(place => place.Key).Where(path => path.Length > 0);
                throw new RefusalException(WaveDiagnostics.NothingMatches(filter, Spelling.Nearest(filter, known)));
            }

            chosen.UnionWith(matches.SelectMany(place => place));
        }

        return signals.FindAll(chosen.Contains);
    }

    private WaveScope Declare(string name, Branch branch) => new(
        Printable(name),
        branch.Module is null ? null : Printable(branch.Module),
        [.. branch.Signals.Select(entry => new WaveVariable(Printable(entry.Key), netlist[entry.Value.Net].Width, TraceOf(entry.Value), entry.Value.LowIndex))],
        [.. branch.Children.Select(child => Declare(child.Key, child.Value))]);

    private int TraceOf(NamedNet signal)
    {
        var high = highNets.GetValueOrDefault((signal.Origin.Scope, signal.Name), signal.Net);
        if (traceNumbers.TryAdd((signal.Net, high), traces.Count))
        {
            traces.Add(new TraceNets(signal.Net, high, signal.Origin.Scope));
        }

        return traceNumbers[(signal.Net, high)];
    }

    private sealed class Branch(string? module)
    {
        public string? Module { get; set; } = module;

        public OrderedDictionary<string, NamedNet> Signals { get; } = [];

        public OrderedDictionary<string, Branch> Children { get; } = [];

        public Branch Below(ReadOnlySpan<string> path)
        {
            if (path.IsEmpty)
            {
                return this;
            }

            Children.TryAdd(path[0], new Branch(null));
            return Children[path[0]].Below(path[1..]);
        }
    }
}
