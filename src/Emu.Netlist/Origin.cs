namespace Emu.Netlists;

/// <summary>A line of the user's source. The default value is "unknown".</summary>
internal readonly record struct SourceSpan(string? File, int Line)
{
    public override string ToString() => (File, Line) switch
    {
        (null, _) => "(unknown place)",
        (_, 0) => File,
        _ => $"{File}:{Line}",
    };
}

/// <summary>The instance that something belongs to (an index into <see cref="Netlist.Scopes"/>), and its source line.</summary>
internal readonly record struct Origin(int Scope, SourceSpan Span = default);

/// <summary>
/// A module instance. Scope 0 is the top, whose parent is -1; a parent comes before its children.
/// A name includes the generate blocks around the instance, as in <c>g_tile[2].u_tile</c>.
/// A scope with no name is a share of its parent that an automatic cut has set apart, and has its parent's path.
/// </summary>
internal sealed record Scope(string Name, int Parent, string Module);

/// <summary>A value with a name from the RTL, relative to the scope of its origin: a port or a signal.</summary>
/// <remarks>The low index is the lower bound of its declared range, as in <c>pc[31:2]</c>.</remarks>
internal sealed record NamedNet(string Name, NetId Net, Origin Origin, int LowIndex = 0);

/// <summary>An input of the netlist, which <see cref="CellKind.Input"/> cells read.</summary>
internal sealed record InputPort(string Name, int Width, Origin Origin);
