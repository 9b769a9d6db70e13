using Emu.Kernels.Code;
using Emu.Kernels.Profiling;
using Emu.Netlists;

namespace Emu.Kernels.Generation;

/// <summary>One bit that says that a sleeping part of the step must run.</summary>
internal sealed record Flag(Location Word, uint Bit);

/// <summary>A sleeper, and the bits of a value that it cares about.</summary>
internal sealed record Watcher(Flag Flag, ulong Bits = ulong.MaxValue);

/// <summary>Part of a step, and the flag that guards it unless it always runs.</summary>
internal sealed record Part(Flag? Flag, SampleSet When, IReadOnlyList<Statement> Body);

/// <summary>The code that sets and tests flags. Flags are handed out in running order, so neighbours can be tested at once.</summary>
internal sealed class WakeFlags(Frame frame)
{
    private const int FlagsInWord = 32;
    private const int MostFieldsWatched = 4;
    private const double MostGroupRate = 0.25;

    /// <summary>A value that changes often, and wakes few, does so without a branch, which would be mispredicted.</summary>
    private const int MostBranchFree = 2;
    private const double LeastBranchFreeChance = 0.1;

    private int count;

    public List<Location> Words { get; } = [];

    public static IEnumerable<Statement> Wake(IEnumerable<Flag> flags) =>
        ByWord(flags).Select(group => group.Word.Set(group.Word.Apply(Operator.Or, group.Bit)));

    /// <summary>The same, if a value is 1 and not 0, with no branch.</summary>
    public static IEnumerable<Statement> WakeIf(Expression bit, IEnumerable<Flag> flags) =>
        ByWord(flags).Select(group => group.Word.Set(group.Word.Apply(Operator.Or, bit.Negated().Apply(Operator.And, group.Bit))));

    /// <summary>Runs the parts in order, skipping runs of quiet ones with one test.</summary>
    public static List<Statement> Dispatch(List<Part> parts)
    {
        var body = new List<Statement>();
        for (int first = 0, end; first < parts.Count; first = end)
        {
            var when = parts[first].When;
            for (end = first + 1; end < parts.Count && CanGroup(parts[first], parts[end], when); end++)
            {
                when |= parts[end].When;
            }

            var group = parts[first..end];
            var guarded = group.SelectMany(part => Guard(part, group.Count > 1 ? when : SampleSet.All));
            if (group.Count > 1)
            {
                guarded = [Test(ByWord(group.Select(part => part.Flag!)).Single(), Chance(when, SampleSet.All), [.. guarded])];
            }

            body.AddRange(guarded);
        }

        return body;
    }

    public Flag Next()
    {
        if (count % FlagsInWord == 0)
        {
            Words.Add(frame.Allocate(4));
        }

        return new Flag(Words[^1], 1U << (count++ % FlagsInWord));
    }

    /// <summary>Stores a value, and wakes those who watch the bits that change.</summary>
    public IEnumerable<Statement> Store(Location place, int width, Expression value, List<Watcher> watchers, double changeChance)
    {
        if (watchers.Count == 0)
        {
            return [place.Set(value)];
        }

        ulong all = Bits.WordOnes(width);
        var fields = watchers.GroupBy(watcher => watcher.Bits & all).OrderByDescending(field => field.Count()).ToList();
        var tests = fields.SelectMany((field, rank) => field.Select(watcher => (Bits: rank < MostFieldsWatched ? field.Key : all, watcher.Flag)))
            .GroupBy(pair => pair.Bits, pair => pair.Flag)
            .SelectMany(field => ByWord(field).Select(flags => (Bits: field.Key, Flags: flags)))
            .ToList();
        var fresh = frame.NewVariable(place.IsLong);
        var change = frame.NewVariable(place.IsLong);
        bool isBranchFree = tests.Count <= MostBranchFree && changeChance > LeastBranchFreeChance;
        var wakes = tests.Select(test =>
        {
            var changed = (test.Bits == all ? change : change.Apply(Operator.And, test.Bits)).Apply(Operator.NotEqual, 0);
            var bits = test.Bits == all && !isBranchFree ? Machine.Number(test.Flags.Bit) : changed.Negated().Apply(Operator.And, test.Flags.Bit);
            return test.Flags.Word.Set(test.Flags.Word.Apply(Operator.Or, bits));
        });
        List<Statement> update = [place.Set(fresh), .. wakes];
        List<Statement> compare = [fresh.Set(value), change.Set(fresh.Apply(Operator.Xor, place))];
        return [.. compare, .. isBranchFree ? update : [Machine.When(change, changeChance, update)]];
    }

    public static double Chance(SampleSet when, SampleSet among) =>
        ((when & among).Share + (0.5 / SampleSet.Size)) / (among.Share + (2.0 / SampleSet.Size));

    private static IEnumerable<Flag> ByWord(IEnumerable<Flag> flags) =>
        flags.GroupBy(flag => flag.Word, (word, same) => new Flag(word, same.Aggregate(0U, (bits, flag) => bits | flag.Bit)));

    private static bool CanGroup(Part first, Part next, SampleSet when) =>
        first.Flag is not null && next.Flag?.Word == first.Flag.Word && (when | next.When).Share <= MostGroupRate;

    private static IReadOnlyList<Statement> Guard(Part part, SampleSet among) => part.Flag is { } flag
        ? [Test(flag, Chance(part.When, among), [flag.Word.Set(flag.Word.Apply(Operator.And, ~flag.Bit)), .. part.Body])]
        : part.Body;

    private static If Test(Flag flags, double chance, IReadOnlyList<Statement> body) =>
        Machine.When(flags.Word.Apply(Operator.And, flags.Bit), chance, body);
}
