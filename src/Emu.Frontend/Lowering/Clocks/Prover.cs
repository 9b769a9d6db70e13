using Emu.Netlists;
using Emu.Netlists.Building;

namespace Emu.Frontend.Lowering.Clocks;

/// <summary>
/// Shows that a bit can never be at a level, by assuming that it is and following every case back to a contradiction.
/// Claims with only one case go first; then the newest logic, because an edge compares a net with an older form of itself.
/// It gives up early.
/// </summary>
internal sealed class Prover(Logic logic)
{
    private const int MostSteps = 600;
    private const int WidestComparison = 32;

    private readonly Dictionary<(NetId Net, int Bit), bool> assumed = [];
    private int steps;

    /// <summary>False is certain. True may only mean that no proof was found.</summary>
    public bool CanBe(NetId net, bool level)
    {
        steps = 0;
        return IsConsistent([new Claim(net, 0, level)], []);
    }

    /// <summary>Whether some new claims can hold beside those that were assumed but not yet explained.</summary>
    private bool IsConsistent(Claim[] claims, ImmutableSortedSet<Claim> unexplained)
    {
        var added = new List<Claim>();
        bool consistent = Array.TrueForAll(claims, claim => Assume(ThroughWiring(claim), added)) && Explain(unexplained.Union(added));
        added.ForEach(claim => assumed.Remove((claim.Net, claim.Bit)));
        return consistent;
    }

    private bool Explain(ImmutableSortedSet<Claim> unexplained) =>
        unexplained.IsEmpty
        || ++steps > MostSteps
        || Cases(unexplained.Max).Any(claims => IsConsistent(claims, unexplained.Remove(unexplained.Max)));

    private bool Assume(Claim claim, List<Claim> added)
    {
        if (logic.ValueOf(claim.Net) is { } constant)
        {
            return (constant >> claim.Bit).IsEven != claim.Level;
        }

        if (assumed.TryAdd((claim.Net, claim.Bit), claim.Level))
        {
            added.Add(claim with { IsForced = (logic[claim.Net].Kind, claim.Level) is (CellKind.And, true) or (CellKind.Or, false) });
        }

        return assumed[(claim.Net, claim.Bit)] == claim.Level;
    }

    private Claim ThroughWiring(Claim claim)
    {
        var cell = logic[claim.Net];
        int bit = claim.Bit;
        switch (cell.Kind)
        {
            case CellKind.Not:
                return ThroughWiring(new Claim(cell.Inputs[0], bit, !claim.Level));
            case CellKind.Slice:
                return ThroughWiring(new Claim(cell.Inputs[0], cell.Index + bit, claim.Level));
            case CellKind.Boundary or CellKind.SignExtend:
                return ThroughWiring(new Claim(cell.Inputs[0], Math.Min(bit, logic.WidthOf(cell.Inputs[0]) - 1), claim.Level));
            case CellKind.Concat:
                int part = 0;
                for (; bit >= logic.WidthOf(cell.Inputs[part]); part++)
                {
                    bit -= logic.WidthOf(cell.Inputs[part]);
                }

                return ThroughWiring(new Claim(cell.Inputs[part], bit, claim.Level));
            default:
                return claim;
        }
    }

    /// <summary>The ways in which the inputs of a cell can make a claim true.</summary>
    private IEnumerable<Claim[]> Cases(Claim claim)
    {
        var cell = logic[claim.Net];
        bool level = claim.Level;
        return (cell.Kind, level) switch
        {
            (CellKind.And, true) or (CellKind.Or, false) => [[Input(0, level), Input(1, level)]],
            (CellKind.And or CellKind.Or, _) => [[Input(0, level)], [Input(1, level)]],
            (CellKind.Xor, _) => [[Input(0, true), Input(1, !level)], [Input(0, false), Input(1, level)]],
            (CellKind.Equal, _) when logic.WidthOf(cell.Inputs[0]) == 1 => [[Input(0, true), Input(1, level)], [Input(0, false), Input(1, !level)]],
            (CellKind.Mux, _) => [[new(cell.Inputs[0], 0, true), Input(1, level)], [new(cell.Inputs[0], 0, false), Input(2, level)]],
            (CellKind.Equal, true) when Digits() is { } digits => [digits],
            (CellKind.Equal, false) when Digits() is { } digits => digits.Select(digit => new[] { digit with { Level = !digit.Level } }),
            _ => [[]],
        };

        Claim Input(int position, bool value) => new(cell.Inputs[position], claim.Bit, value);

        Claim[]? Digits() => logic[cell.Inputs[1]] is { Kind: CellKind.Constant, Width: <= WidestComparison } constant
            ? [.. Enumerable.Range(0, constant.Width).Select(bit => new Claim(cell.Inputs[0], bit, !(constant.Value >> bit).IsEven))]
            : null;
    }

    private readonly record struct Claim(NetId Net, int Bit, bool Level, bool IsForced = false) : IComparable<Claim>
    {
        public int CompareTo(Claim other) => (IsForced, Net.Index, Bit).CompareTo((other.IsForced, other.Net.Index, other.Bit));
    }
}
