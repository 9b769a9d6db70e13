using System.Text.RegularExpressions;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Stimulus;

/// <summary>Finds things by the paths that users give: below the top, with or without the top's name before them.</summary>
internal static class Names
{
    public static int Input(Netlist netlist, string name)
    {
        string[] inputs = [.. netlist.Inputs.Select(input => input.Name)];
        int port = Array.IndexOf(inputs, name);
        if (port >= 0)
        {
            return port;
        }

        bool isDriven = netlist.Signals.Any(signal => signal.Origin.Scope == 0 && signal.Name == name);
        throw new RefusalException(isDriven ? StimulusDiagnostics.NotAFreeInput(name) : StimulusDiagnostics.Unknown("input", name, inputs));
    }

    /// <summary>A top output or a signal.</summary>
    public static NamedNet Signal(Netlist netlist, string path)
    {
        var named = netlist.Outputs.Concat(netlist.Signals).ToList();
        string[] paths = [.. named.Select(signal => netlist.PathOf(signal.Origin.Scope, signal.Name))];
        return named[One(netlist, "signal", path, paths)];
    }

    /// <summary>The index of a path among the paths of one kind of thing.</summary>
    public static int One(Netlist netlist, string kind, string path, string[] paths)
    {
        int index = Array.IndexOf(paths, path);
        index = index >= 0 ? index : Array.IndexOf(paths, BelowTop(netlist, path));
        return index >= 0 ? index : throw new RefusalException(StimulusDiagnostics.Unknown(kind, path, paths));
    }

    public static string[] MemoryPaths(Netlist netlist) => [.. netlist.Memories.Select(memory => netlist.PathOf(memory.Origin.Scope, memory.Name))];

    /// <summary>Matches whole paths. In the pattern, <c>*</c> stands for any part of one name.</summary>
    public static Regex Pattern(Netlist netlist, string pattern)
    {
        static string Expression(string text) => Regex.Escape(text).Replace(@"\*", "[^.]*", StringComparison.Ordinal);
        return new Regex($"^({Expression(pattern)}|{Expression(BelowTop(netlist, pattern))})$");
    }

    private static string BelowTop(Netlist netlist, string path)
    {
        string top = netlist.Scopes[0].Name;
        return $"{path}.".StartsWith($"{top}.", StringComparison.Ordinal) ? path[Math.Min(path.Length, top.Length + 1)..] : path;
    }
}
