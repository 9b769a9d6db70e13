using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using Emu.Netlists;

namespace Emu.Fpga.Verilog;

/// <summary>Indented Verilog text, and the spelling of its small parts.</summary>
internal sealed partial class Code
{
    private const int LineWidth = 120;
    private const int LongestName = 60;

    /// <summary>Tools limit the length of a number.</summary>
    private const int WidestLiteral = 256;

    private readonly StringBuilder text = new();
    private int depth;

    public static string Range(int width) => $"[{width - 1}:0]";

    public static string Part(int offset, int width) => width == 1 ? $"[{offset}]" : $"[{offset + width - 1}:{offset}]";

    /// <summary>The bits in a counter from zero to one less than the count.</summary>
    public static int IndexWidth(long count) => count <= 2 ? 1 : (int)long.Log2(count - 1) + 1;

    public static string Literal(int width, BigInteger value) => width > WidestLiteral
        ? Concat([Literal(WidestLiteral, Bits.Truncate(value, WidestLiteral)), Literal(width - WidestLiteral, value >> WidestLiteral)])
        : $"{width}'h{$"{value:x}".TrimStart('0').PadLeft(1, '0')}";

    /// <summary>The parts are given least significant first.</summary>
    public static string Concat(IEnumerable<string> parts) =>
        parts.Reverse().ToList() is var list && list.Count == 1 ? list[0] : $"{{{string.Join(", ", list)}}}";

    /// <summary>The parts, with zeros above them up to a whole number of bytes.</summary>
    public static IEnumerable<string> Padded(string value, int width) =>
        width % 8 == 0 ? [value] : [value, Literal(8 - (width % 8), 0)];

    /// <summary>What may follow a prefix in an identifier, or stand in a comment, of a name from the user's design.</summary>
    public static string Plain(string name) =>
        NotPlain().Replace(name, "_").Trim('_') is var plain && plain.Length > LongestName ? plain[^LongestName..] : plain;

    public static string PlainFile(string path) => string.Join('.', Path.GetFileName(path).Split('.').Select(Plain));

    public static string WithoutComments(string verilog) => CommentLine().Replace(verilog, "");

    /// <summary>A long line goes on after a comma or a logical operator.</summary>
    public void Line(string line = "")
    {
        int indent = 2 * depth;
        int start = 0;
        while (line.Length - start > LineWidth - indent && BreakIn(line, start, Math.Max(40, LineWidth - indent)) is > 0 and var end)
        {
            text.Append(' ', indent).Append(line, start, end - start).Append('\n');
            start = end + 1;
            indent = (2 * depth) + 4;
        }

        text.Append(' ', line.Length == 0 ? 0 : indent).Append(line, start, line.Length - start).Append('\n');
    }

    /// <summary>A statement under a condition, on one line if they fit.</summary>
    public void If(string condition, string statement)
    {
        if ((2 * depth) + $"if ({condition}) {statement}".Length <= LineWidth)
        {
            Line($"if ({condition}) {statement}");
            return;
        }

        Open($"if ({condition})");
        Line(statement);
        depth--;
    }

    /// <summary>A blank line, and a comment.</summary>
    public void Heading(string comment)
    {
        Line();
        Comment(comment);
    }

    public void Comment(string comment) => text.Append(' ', 2 * depth).Append("// ").Append(comment).Append('\n');

    public void Open(string line)
    {
        Line(line);
        depth++;
    }

    public void Close(string line = "end")
    {
        depth--;
        Line(line);
    }

    /// <summary>Such as <c>end else begin</c>.</summary>
    public void Reopen(string line)
    {
        Close(line);
        depth++;
    }

    /// <summary>Opens a module.</summary>
    public void Module(string name, IEnumerable<string> ports)
    {
        Open($"module {name} (");
        List(ports);
        Reopen(");");
    }

    /// <summary>Each group of connections takes a line.</summary>
    public void Instance(string head, params IEnumerable<string> connections)
    {
        Open($"{head} (");
        List(connections);
        Close(");");
    }

    public override string ToString() => text.ToString();

    private static int BreakIn(string line, int start, int room)
    {
        for (int end = Math.Min(start + room, line.Length - 1); end > start; end--)
        {
            if (line[end] == ' ' && line[end - 1] is ',' or '&' or '|' or ':')
            {
                return end;
            }
        }

        return 0;
    }

    private void List(IEnumerable<string> items)
    {
        string[] all = [.. items];
        foreach (var (index, item) in all.Index())
        {
            Line(index == all.Length - 1 ? item : item + ",");
        }
    }

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotPlain();

    [GeneratedRegex(@"^ *//.*\n", RegexOptions.Multiline)]
    private static partial Regex CommentLine();
}
