using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>
/// Gives each call for a random number a generator of its own, in each instance. A shared one would make the numbers
/// depend on the order of processes, and tie all partitions together.
/// </summary>
internal static class RandomNumbers
{
    /// <summary>The generators' registers have this in their names, and are seeded by name when a run starts.</summary>
    public const string StateName = Grammar.Private + Purpose;

    private const string Purpose = "random";

    public static bool IsCall(Token token) => token.Text is "$random" or "$urandom" or "$urandom_range";

    /// <summary>The items to put before the caller's process, and the expression that replaces the call.</summary>
    public static (Code Declaration, Code Call) Replace(Token function, List<Code> arguments, UnitContext context)
    {
        var span = function.Span;
        string draw = context.NewName("draw");
        if (function.Text != "$urandom_range" && arguments is [var seed])
        {
            string sign = function.Text == "$random" ? "$signed" : "$unsigned";
            return (WithUsersSeed(function, draw), Code.At(span, $"{sign}({draw}(({seed} = ({seed} == 0 ? 259341593 : {seed}) * 69069 + 1)))"));
        }

        // SplitMix64, by Steele, Lea and Flood. Bounds of zero and all ones leave the number as it is.
        string state = context.NewName(Purpose);
        var declaration = Code.At(span, $"""
            bit [63:0] {state};
            function automatic bit [31:0] {draw}(bit [31:0] one, bit [31:0] other = 0);
              bit [63:0] mixed;
              bit [63:0] low = one < other ? one : other;
              bit [63:0] high = one < other ? other : one;
              {state} = {state} + 64'h9e3779b97f4a7c15;
              mixed = ({state} ^ ({state} >> 30)) * 64'hbf58476d1ce4e5b9;
              mixed = (mixed ^ (mixed >> 27)) * 64'h94d049bb133111eb;
              mixed = mixed ^ (mixed >> 31);
              return 32'(low + ((mixed[31:0] * (high - low + 1)) >> 32));
            endfunction
            """);
        return (declaration, (function.Text, arguments) switch
        {
            ("$random", _) => Code.At(span, $"$signed({draw}('1))"),
            (_, [var one, var other]) => Code.At(span, $"{draw}({one}, {other})"),
            (_, [var high]) => Code.At(span, $"{draw}({high})"),
            _ => Code.At(span, $"{draw}('1)"),
        });
    }

    /// <summary>What IEEE 1800 makes of the new seed in <c>$random(seed)</c>, with its floating point worked out in integers.</summary>
    private static Code WithUsersSeed(Token function, string draw) => Code.At(function.Span, $"""
        function automatic bit [31:0] {draw}(bit [31:0] seed);
          bit [31:0] fraction = seed >> 9;
          return ((fraction + 1) << 9) + (fraction >> 14) - 32'h80000000 - 32'(fraction[13:0] == 0 && !fraction[22]);
        endfunction
        """);
}
