namespace Emu.Frontend.Lowering;

/// <summary>The names of the attributes and wires by which the rewrites tell the lowering what Yosys would lose.</summary>
internal static class Marks
{
    /// <summary>Marks the expression that stands for a list of edges: see <see cref="Import.EdgeLists"/>.</summary>
    public const string EdgesAttribute = "emu_edges";

    /// <summary>Marks the operator that tells the sign of an index: see <see cref="Import.IndexSigns"/>.</summary>
    public const string IndexAttribute = "emu_index";

    /// <summary>Marks an array that starts as zeros, whether it becomes a memory or registers.</summary>
    public const string ZerosAttribute = "emu_zeros";

    /// <summary>With the module's name after it, names the wire that opens each module: see <see cref="Import.InlinedScopes"/>.</summary>
    public const string EnterMarker = "emu$enter$";

    /// <summary>Names the wire that closes each module.</summary>
    public const string LeaveMarker = "emu$leave";

    /// <summary>With a port's name after it, names a wire that says that the port is an inout: see <see cref="Import.InlinedInouts"/>.</summary>
    public const string InoutMarker = "emu$inout$";

    /// <summary>Starts the name of the wire that clocks one statement of an initial block: see <see cref="Import.StartupSteps"/>.</summary>
    public const string StepMarker = "emu$step";

    /// <summary>Names a 64-bit wire, with no driver, that is to carry the present time.</summary>
    public const string TimeMarker = "emu$time";

    /// <summary>Names a wire in each module that has a <c>'z</c> constant: see <see cref="Import.FloatingArms"/>.</summary>
    public const string FloatsMarker = "emu$floats";
}
