using System.Globalization;
using System.Text.RegularExpressions;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Planning;

/// <summary>
/// Reads and writes sets of instances, such as <c>u_host+g_tile[0:31]</c>. A term is the path of an instance, or that of a
/// generate block or an array, which stands for the instances in it. Any index may be a range.
/// </summary>
internal sealed partial class InstancePaths
{
    private readonly Netlist netlist;
    private readonly Dictionary<string, int> instances = [];
    private readonly ILookup<string, int> blocks;

    public InstancePaths(Netlist netlist)
    {
        this.netlist = netlist;
        var scopes = Enumerable.Range(1, netlist.Scopes.Length - 1).Where(scope => netlist.Scopes[scope].Name.Length > 0).ToList();
        foreach (int scope in scopes)
        {
            instances.TryAdd(netlist.PathOf(scope), scope);
        }

        blocks = scopes
            .SelectMany(scope => BlocksAround(scope).Select(block => (block, scope)))
            .ToLookup(entry => entry.block, entry => entry.scope);
    }

    [GeneratedRegex(@"\[ *(-?[0-9]{1,9}) *: *(-?[0-9]{1,9}) *\]")]
    private static partial Regex Range { get; }

    [GeneratedRegex(@"^(.*\[)(-?[0-9]{1,9})(\][^\[]*)$")]
    private static partial Regex LastIndex { get; }

    /// <summary>A short text that <see cref="Find"/> reads as these instances.</summary>
    public string Abbreviate(IEnumerable<int> scopes)
    {
        var chosen = scopes.ToHashSet();
        var terms = chosen.Order()
            .Select(scope => BlocksAround(scope).FirstOrDefault(block => IsFilled(block, chosen)) ?? netlist.PathOf(scope))
            .Distinct();
        return string.Join('+', terms.Select(term => (Term: term, Match: LastIndex.Match(term)))
            .GroupBy(term => term.Match.Success ? (term.Match.Groups[1].Value, term.Match.Groups[3].Value) : (term.Term, ""), term => term.Match)
            .SelectMany(row => row.First().Success
                ? Runs([.. row.Select(match => Number(match.Groups[2])).Order()]).Select(run => row.Key.Item1 + run + row.Key.Item2)
                : [row.Key.Item1]));
    }

    /// <summary>The scopes that a text names, each once.</summary>
    /// <param name="text">Terms joined by <c>+</c>.</param>
    /// <param name="unknown">Told of a path that names nothing, and of the nearest that does, if there is any.</param>
    public List<int> Find(string text, Action<string, string?> unknown)
    {
        // An escaped identifier may hold any of the signs.
        if (instances.TryGetValue(text, out int only))
        {
            return [only];
        }

        var found = new List<int>();
        foreach (string term in text.Split('+', StringSplitOptions.TrimEntries))
        {
            foreach (string path in Expand(term))
            {
                if (!instances.ContainsKey(path) && !blocks.Contains(path))
                {
                    unknown(path, Suggest(path));
                    break;
                }

                found.AddRange(instances.TryGetValue(path, out int scope) ? [scope] : blocks[path]);
            }
        }

        return [.. found.Distinct()];
    }

    /// <summary>Lazy, so that a range far too long ends at its first missing member.</summary>
    private static IEnumerable<string> Expand(string term)
    {
        if (Range.Match(term) is not { Success: true } range)
        {
            return [term];
        }

        var (one, other) = (Number(range.Groups[1]), Number(range.Groups[2]));
        return Enumerable.Range(Math.Min(one, other), Math.Abs(one - other) + 1).SelectMany(index =>
            Expand(string.Create(CultureInfo.InvariantCulture, $"{term[..range.Index]}[{index}]{term[(range.Index + range.Length)..]}")));
    }

    private static int Number(Group digits) => int.Parse(digits.Value, CultureInfo.InvariantCulture);

    private static IEnumerable<string> Runs(int[] indices) => indices.Index()
        .GroupBy(entry => entry.Item - entry.Index, entry => entry.Item)
        .Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}:{run.Last()}");

    private bool IsFilled(string block, HashSet<int> chosen) =>
        block.EndsWith(']') && !instances.ContainsKey(block) && blocks[block].All(chosen.Contains);

    /// <summary>For <c>g[2].u_a</c>, these are <c>g</c> and <c>g[2]</c>, as paths below the top.</summary>
    private IEnumerable<string> BlocksAround(int scope)
    {
        var (name, parent, _) = netlist.Scopes[scope];
        return Enumerable.Range(0, name.Length)
            .Where(end => end > 0 && name[end] is '.' or '[')
            .Select(end => netlist.PathOf(parent, name[..end]));
    }

    /// <summary>Users also write the top's name first, a module's name, or only the end of a path.</summary>
    private string? Suggest(string path) =>
        instances.Keys.FirstOrDefault(known => path == $"{netlist.Scopes[0].Name}.{known}")
        ?? instances.Keys.FirstOrDefault(known =>
            known.EndsWith($".{path}", StringComparison.Ordinal) || netlist.Scopes[instances[known]].Module == path)
        ?? Spelling.Nearest(path, instances.Keys.Concat(blocks.Select(block => block.Key)));
}
