using System.Numerics;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Stimulus;

/// <summary>
/// Drives top inputs from a value change dump. Each row of a tape holds a value for all of them, above the last step in
/// which it applies. The final row applies for ever.
/// </summary>
internal sealed class Replay
{
    private const int StepWidth = 64;

    private readonly Netlist netlist;
    private readonly string file;
    private readonly VcdReader dump;
    private readonly IReporter reporter;

    private Replay(Netlist netlist, string file, TextReader text, IReporter reporter)
    {
        this.netlist = netlist;
        this.file = file;
        this.reporter = reporter;
        dump = new VcdReader(file, text);
    }

    public static Netlist Drive(Netlist netlist, ReplaySpec spec, UserFiles files, IReporter reporter) =>
        files.ReadText(spec.File, text => new Replay(netlist, spec.File, text, reporter).Drive(spec.Scope));

    private Netlist Drive(string? chosenScope)
    {
        string scope = ScopeToUse(chosenScope);
        var variables = dump.Variables.Where(variable => variable.Scope == scope).ToLookup(variable => variable.Name);
        var driven = netlist.Inputs.Index().Where(input => variables.Contains(input.Item.Name)).ToList();
        string[] missing = [.. netlist.Inputs.Select(input => input.Name).Where(name => !variables.Contains(name))];
        if (missing.Length > 0)
        {
            reporter.Report(StimulusDiagnostics.InputsNotInDump(file, scope, missing));
        }

        var fields = new List<Field>();
        int width = 0;
        foreach (var (_, input) in driven)
        {
            fields.AddRange(FieldsOf(input, width, [.. variables[input.Name].DistinctBy(variable => (variable.Bit, variable.Code))]));
            width += input.Width;
        }

        var clock = netlist.Timebase.Clocks.Take(1).SelectMany(first => variables[first.Name]).FirstOrDefault();
        var drivers = new InputDrivers(netlist);
        var values = Play(drivers, width, Record(fields.ToLookup(field => field.Code), clock?.Code, width));
        int offset = 0;
        foreach (var (port, input) in driven)
        {
            drivers.Drive(port, drivers.Builder.Logic.Slice(values, offset, input.Width));
            offset += input.Width;
        }

        return drivers.Build();
    }

    private static NetId Play(InputDrivers drivers, int width, ImmutableArray<ulong> rows)
    {
        var builder = drivers.Builder;
        var logic = builder.Logic;
        var step = builder.AddRegister("$replay.step", StepWidth);
        var position = builder.AddRegister("$replay.position", Tape.AddressWidth);
        var row = builder.Read(Tape.Add(builder, "$replay.tape", StepWidth + width, rows), position);
        builder.SetNext(step, logic.Add(step, logic.Constant(StepWidth, 1)));
        builder.SetNext(position, logic.Add(position, logic.Resize(logic.Equal(step, logic.Slice(row, 0, StepWidth)), Tape.AddressWidth)));
        return logic.Slice(row, StepWidth, width);
    }

    /// <summary>Of equally good scopes, the one named as the top, and else the first, which is the outermost.</summary>
    private string ScopeToUse(string? chosen)
    {
        var inputs = netlist.Inputs.Select(input => input.Name).ToHashSet();
        var counts = dump.Variables
            .GroupBy(variable => variable.Scope)
            .Select(scope => (Path: scope.Key, Inputs: scope.Select(variable => variable.Name).Distinct().Count(inputs.Contains)))
            .ToList();
        var (path, found) = counts
            .Where(scope => chosen is null || scope.Path == chosen)
            .OrderByDescending(scope => (scope.Inputs, scope.Path.Split('.')[^1] == netlist.Scopes[0].Name))
            .FirstOrDefault();
        if (path is null && chosen is not null && Spelling.Nearest(chosen, counts.Select(scope => scope.Path)) is string nearest)
        {
            throw Refusal($"it has no variables in a scope '{chosen}'", $"did you mean '{nearest}'?");
        }

        return found > 0 ? path! : throw Refusal(
            "it has none of them",
            inputs.Count == 0 ? "the design has no undriven input" : $"the undriven inputs are {string.Join(", ", inputs)}");
    }

    /// <summary>A vector may be one variable, or one for each bit.</summary>
    private IEnumerable<Field> FieldsOf(InputPort input, int offset, List<DumpVariable> variables)
    {
        if (variables is [var whole] && whole.Width == input.Width)
        {
            return [new Field(whole.Code, input.Name, offset, input.Width)];
        }

        if (variables.Count == input.Width && variables.TrueForAll(variable => variable.Bit is not null))
        {
            if (variables[0].Bit < variables[^1].Bit)
            {
                reporter.Report(StimulusDiagnostics.BitsInRisingOrder(file, input.Name));
            }

            return variables.OrderBy(variable => variable.Bit).Select((variable, bit) => new Field(variable.Code, input.Name, offset + bit, 1));
        }

        throw Refusal(
            $"'{input.Name}' has {variables.Sum(variable => (long)variable.Width)} bits there, and {input.Width} in the design",
            "use a dump of this design, or name the scope that holds its inputs");
    }

    private ImmutableArray<ulong> Record(ILookup<string, Field> fields, string? clockCode, int width)
    {
        var clock = new DumpClock(netlist.Timebase, dump.TimeExponent ?? Waves.WaveTime.UnitExponent);
        var history = new List<(long Time, BigInteger Values)> { (0, 0) };
        var unknown = new HashSet<string>();
        foreach (var change in dump.Changes())
        {
            if (change.Code == clockCode)
            {
                clock.Change(change.Time, change.Digits);
            }

            foreach (var field in fields[change.Code])
            {
                var value = change.Value;
                if (value.GetBitLength() > field.Width)
                {
                    throw dump.Refusal($"a value is wider than '{field.Input}'");
                }

                if (!change.IsKnown && unknown.Add(field.Input))
                {
                    reporter.Report(StimulusDiagnostics.UnknownBitsInDump(dump.Place, field.Input));
                }

                var values = (history[^1].Values & ~(Bits.Ones(field.Width) << field.Offset)) | (value << field.Offset);
                if (history[^1].Time == change.Time)
                {
                    history.RemoveAt(history.Count - 1);
                }

                history.Add((change.Time, values));
            }
        }

        if (history.Exists(change => clock.IsPutOff(change.Time)))
        {
            reporter.Report(StimulusDiagnostics.ChangesPutOff(file));
        }

        return RowsOf(history, clock, width);
    }

    private static ImmutableArray<ulong> RowsOf(List<(long Time, BigInteger Values)> history, DumpClock clock, int width)
    {
        var rows = ImmutableArray.CreateBuilder<ulong>();
        var words = new ulong[Bits.WordCount(StepWidth + width)];
        long start = 0;
        foreach (var (index, (_, values)) in history.Index())
        {
            long end = index + 1 < history.Count ? clock.StepAfter(history[index + 1].Time) : long.MaxValue;
            if (end > start)
            {
                Bits.ToWords((values << StepWidth) | (end - 1), words);
                rows.AddRange(words);
                start = end;
            }
        }

        return rows.ToImmutable();
    }

    private RefusalException Refusal(string problem, string help) => new(StimulusDiagnostics.DumpLacksInputs(file, problem, help));

    /// <summary>Where a variable's bits lie among those of all inputs.</summary>
    private sealed record Field(string Code, string Input, int Offset, int Width);
}
