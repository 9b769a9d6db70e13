using Emu.Frontend.Printing;
using Emu.Frontend.Sources;
using Emu.Frontend.Startup;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Rewrites;

/// <summary>Rewrites a design into Verilog that a synthesis front end reads with a simulator's meaning.</summary>
internal static class DesignRewriter
{
    /// <summary>The package of what the rewrites declare for all units.</summary>
    private const string Common = Grammar.Private + "common";

    private static readonly Code Import = Code.At(default, $"import {Common}::*;");

    private static readonly Func<Code, UnitContext, Code>[] Passes =
    [
        NetKinds.Apply,
        SimulationRules.Apply,
        SimulatorDifferences.Apply,
        InoutArguments.Apply,
        Assertions.Apply,
        DisabledBlocks.Apply,
        EnumMethods.Apply,
        IndexEffects.Apply,
        JoinedRows.Apply,
        MemoryRules.Apply,
        InitialBlocks.Gather,
        InitialBlocks.Compile,
        RunTimeLoops.Apply,
        SystemTasks.Apply,
        StringOperators.Apply,
        LoweringMarks.Apply,
        ArrayIndices.Apply,
    ];

    public static ElaborationText Rewrite(SourceSet sources, DesignSpec spec, TaskSites sites, IReporter reporter)
    {
        var declared = sources.Units.Select(unit => (Unit: unit, Declared: new Declarations(unit.Code))).ToList();
        var strings = new StringUses(declared);
        var arrays = declared.SelectMany(unit => unit.Declared.All).Where(name => name.IsArray).Select(array => array.Name).ToHashSet();
        var top = sources.Top.Timescale.Or(sources.Units.Select(unit => unit.Timescale).FirstOrDefault(scale => scale.Unit is not null));
        int topUnit = top.Unit ?? 0;
        int precision = sources.Units.Where(unit => unit.Name is not null)
            .Min(unit => Math.Min(unit.Timescale.Unit ?? topUnit, unit.Timescale.Or(top).Precision ?? topUnit));
        double phase = (spec.Clocks.Min(clock => clock.Period) ?? Timebase.DefaultPeriod) / 2.0 * Math.Pow(10, topUnit);
        List<Code> units = [Code.At(default, $"package {Common}; {Strings.Declaration} {Message.Declaration} endpackage {Import}")];
        foreach (var (unit, names) in declared)
        {
            int own = unit.Timescale.Unit ?? topUnit;
            var context = new UnitContext(unit, names, sites, new TimeUnits(topUnit - own, own - precision), reporter)
            {
                Pace = new Pace(own, phase),
                ArraysOfDesign = arrays,
                StringsOfDesign = strings.Names,
            };
            var code = unit.Code;
            LongDecimals.Warn(code, reporter);
            if (ReferenceEquals(unit, sources.Top))
            {
                code = ParameterOverrides.Apply(unit, spec.Parameters);
            }
            else if (unit.IsModule && !spec.HostModules.Contains(unit.Name!))
            {
                code = InoutPorts.Apply(code, context);
            }

            code = strings.Mark(code);

            // A package cannot see the import at the start of the text.
            context.AddFirst(code[0].Text == "package" ? Import : default);
            units.Add(Passes.Aggregate(code, (rewritten, pass) => context.Complete(pass(rewritten, context))));
        }

        return new ElaborationText(units);
    }
}
