using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering;

/// <summary>When a system task runs.</summary>
internal enum TaskTiming
{
    /// <summary>On an edge of a clock or of an asynchronous reset.</summary>
    Edge,

    /// <summary>Once, before the first edge.</summary>
    Initial,

    /// <summary>In a combinational block.</summary>
    Combinational,
}

/// <summary>A <c>$print</c> or <c>$check</c> cell of one instance.</summary>
/// <param name="Type">The cell type, with its dollar sign.</param>
/// <param name="Parameters">As Yosys writes them: text such as <c>FORMAT</c>, and numbers as binary digits.</param>
/// <param name="Timing">When it runs.</param>
/// <param name="Enable">Whether the statement is reached. The lowering adds the edge, or "first step only".</param>
/// <param name="Condition">What a <c>$check</c> asserts.</param>
/// <param name="Arguments">All arguments side by side, the first at bit 0. Null when there are none.</param>
/// <param name="Origin">Its instance and source line.</param>
/// <param name="Name">The cell's name in its instance: the label of an assertion, or else a name that starts with a dollar sign.</param>
/// <param name="Time">Gives the 64-bit time at which the task runs. The design gets a time counter only if this is called.</param>
/// <param name="IsTimeRounded">Whether that is half a unit more than the true time, as an odd period makes it.</param>
internal sealed record TaskCall(
    string Type,
    IReadOnlyDictionary<string, string> Parameters,
    TaskTiming Timing,
    NetId Enable,
    NetId? Condition,
    NetId? Arguments,
    Origin Origin,
    string Name,
    Func<NetId> Time,
    NetId IsTimeRounded);

/// <summary>Gives system tasks their meaning.</summary>
internal interface ITaskDecoder
{
    /// <summary>
    /// Called once for each task, in source order, with the builder's origin set to the task's. The effects, registers
    /// and memory writes that it adds act when the task runs. Scopes and memories keep their numbers in the finished
    /// netlist; nets do not, and registers are to be found again by scope and name.
    /// </summary>
    void Decode(TaskCall task, NetlistBuilder builder);
}
