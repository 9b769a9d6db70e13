using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Emu.Frontend.Inputs;

/// <summary>Looks a YAML text over before it is loaded, since depth would overflow the stack, and aliases can stand for any amount.</summary>
internal static class YamlBounds
{
    private const int DeepestNesting = 32;
    private const long MostValues = 2_000_000;
    private const long MostCharacters = 256L << 20;

    /// <exception cref="YamlException">It is too deep or too large, with its aliases written out.</exception>
    public static void Check(IParser parser)
    {
        var anchors = new Dictionary<AnchorName, Size?>();
        var open = new Stack<(AnchorName Anchor, Size Before)>();
        var total = default(Size);
        while (parser.MoveNext())
        {
            var next = parser.Current!;
            switch (next)
            {
                case AnchorAlias alias:
                    total += anchors.GetValueOrDefault(alias.Value, default(Size)) ?? throw Refuse(next, $"*{alias.Value} stands for what holds it");
                    break;
                case Scalar scalar:
                    total += (anchors[scalar.Anchor] = new Size(1, scalar.Value.Length)).Value;
                    break;
                case NodeEvent start:
                    anchors[start.Anchor] = null;
                    open.Push((start.Anchor, total));
                    total += new Size(1, 0);
                    break;
                case MappingEnd or SequenceEnd:
                    var (anchor, before) = open.Pop();
                    anchors[anchor] = new Size(total.Values - before.Values, total.Characters - before.Characters);
                    break;
            }

            if (open.Count > DeepestNesting)
            {
                throw Refuse(next, $"it nests more than {DeepestNesting} deep");
            }

            if (total.Values > MostValues || total.Characters > MostCharacters)
            {
                throw Refuse(next, $"it has more than {MostValues:N0} values or {MostCharacters >> 20} MiB, with its aliases written out");
            }
        }
    }

    private static YamlException Refuse(ParsingEvent at, string reason) => new(at.Start, at.End, reason);

    private readonly record struct Size(long Values, long Characters)
    {
        public static Size operator +(Size left, Size right) => new(left.Values + right.Values, left.Characters + right.Characters);
    }
}
