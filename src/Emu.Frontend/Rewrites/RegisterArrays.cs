using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Rewrites;

/// <summary>Finds, in rewritten text, why the front end makes registers of arrays. A large one is what most often exhausts its memory.</summary>
internal static class RegisterArrays
{
    private const int MostPlaces = 10;

    /// <summary>The first such use of each array.</summary>
    public static IEnumerable<Place> UsesIn(IEnumerable<Code> units) => units.SelectMany(UsesIn).Take(MostPlaces);

    private static IEnumerable<Place> UsesIn(Code unit)
    {
        var declared = new Declarations(unit);
        var writes = WritesThatMakeRegisters(unit);
        var found = new HashSet<Declaration>();
        for (int index = 0; index < unit.Count; index++)
        {
            if (unit[index - 1].Text == "." || declared.Of(index) is not { IsArray: true, IsLocal: false } array || array.Index == index)
            {
                continue;
            }

            bool isWhole = unit[index + 1].Text != "[" && !Names.IsQueried(unit, index);
            if ((isWhole || writes.Contains(index)) && found.Add(array))
            {
                yield return new Place(unit[index].Span, $"this use makes registers of '{array.Name}'");
            }
        }
    }

    /// <summary>The indices of the names that a process writes with blocking, or without a clock.</summary>
    private static HashSet<int> WritesThatMakeRegisters(Code unit)
    {
        var names = new HashSet<int>();
        for (int start = 0; start < unit.Count; start++)
        {
            if (unit[start].Text == "always" && unit[start..Grammar.EndOfStatement(unit, start + 1)] is var process)
            {
                var writes = Names.Assignments(process).Where(write => process[write.Operator].Text != "<=" || !Grammar.IsClocked(process));
                names.UnionWith(writes.Select(write => start + write.Name));
            }
        }

        return names;
    }
}
