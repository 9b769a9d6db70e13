using Emu.Netlists;

namespace Emu.Frontend.Lowering;

internal static class Cones
{
    /// <summary>The nets that some roots depend on, themselves included. It takes time by their number, not by the design's size.</summary>
    public static HashSet<NetId> Of(IEnumerable<NetId> roots, Func<NetId, ImmutableArray<NetId>> inputsOf)
    {
        var cone = new HashSet<NetId>();
        var pending = new Stack<NetId>(roots);
        while (pending.TryPop(out var net))
        {
            if (cone.Add(net))
            {
                foreach (var input in inputsOf(net))
                {
                    pending.Push(input);
                }
            }
        }

        return cone;
    }
}
