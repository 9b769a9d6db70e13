namespace Emu.Frontend.Tests.Lowering;

internal sealed record Variable(string Name, int Width, bool Signed)
{
    public string Type => $"{(Signed ? "signed " : "")}[{Width - 1}:0]";
}

/// <summary>Verilog expressions of mixed widths and signs that never give an unknown bit.</summary>
internal sealed class RandomExpressions(Random random)
{
    private static readonly int[] Widths = [1, 1, 2, 3, 4, 7, 8, 8, 13, 16, 31, 32, 33, 63, 64, 65, 100];
    private static readonly string[] Unary = ["~", "-", "!", "&", "|", "^", "~^", "$signed", "$unsigned"];
    private static readonly string[] Binary = ["+", "+", "-", "*", "^", "^", "~^", "&", "|"];
    private static readonly string[] Tests = ["<", "<=", ">", ">=", "==", "!=", "&&", "||"];
    private static readonly string[] Shifts = ["<<", ">>", ">>>", "<<<"];

    public T Any<T>(IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    public Variable NewVariable(string name) => new(name, Any(Widths), random.Next(3) == 0);

    public string Constant(int width) => $"{width}'b{string.Concat(Enumerable.Range(0, width).Select(_ => random.Next(2)))}";

    public string BitOf(IReadOnlyList<Variable> variables)
    {
        var variable = Any(variables);
        return $"{variable.Name}[{random.Next(Math.Min(variable.Width, 8))}]";
    }

    public string Index(IReadOnlyList<Variable> variables, int width) => $"{{{string.Join(", ", Enumerable.Range(0, width).Select(_ => BitOf(variables)))}}}";

    public string Value(IReadOnlyList<Variable> variables, int depth = 3)
    {
        var variable = Any(variables);
        int low = random.Next(variable.Width);
        return (depth == 0 ? random.Next(4) : random.Next(4, 15)) switch
        {
            0 or 1 => variable.Name,
            2 => $"{variable.Name}[{random.Next(low, variable.Width)}:{low}]",
            3 => random.Next(2) == 0 ? Constant(Any(Widths)) : variable.Name,
            4 => $"({Any(Unary)}({Operand()}))",
            5 => $"({Operand()} {Any(Tests)} {Operand()})",
            6 => $"({Operand()} {Any(Shifts)} {Index(variables, random.Next(1, 7))})",
            7 => $"({BitOf(variables)} ? {Operand()} : {Operand()})",
            8 => $"{{{Operand()}, {Operand()}}}",
            9 when variable.Width >= 13 => $"{variable.Name}[{Index(variables, 3)} +: {random.Next(1, 6)}]",
            10 when variable.Width >= 4 => $"{variable.Name}[{Index(variables, 2)}]",
            _ => $"({Operand()} {Any(Binary)} {Operand()})",
        };

        string Operand() => Value(variables, random.Next(depth));
    }
}
