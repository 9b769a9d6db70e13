using System.Globalization;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Printing;

/// <summary>A print in a combinational block shows once for each change of its settled values, and not in every step.</summary>
internal static class CombinationalPrints
{
    /// <summary>Whether it is reached, and that or an argument differs from the step before.</summary>
    public static NetId Enable(NetId reached, IEnumerable<NetId> arguments, NetlistBuilder builder, IReporter reporter)
    {
        var logic = builder.Logic;
        reporter.Report(SourceDiagnostics.CombinationalPrint(logic.Origin.Span));
        var now = logic.Concat([reached, .. arguments]);
        string name = string.Create(CultureInfo.InvariantCulture, $"{Grammar.Private}printed{builder.Registers.Count}");
        var before = builder.AddRegister(name, logic.WidthOf(now));
        builder.SetNext(before, now);
        return logic.And(reached, logic.Not(logic.Equal(before, now)));
    }
}
