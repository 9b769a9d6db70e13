namespace Emu.Cli.Tests.BadInput;

/// <summary>Small files that stand for vast ones, and deep ones.</summary>
public sealed class LimitTests : IDisposable
{
    private const int Deep = 100_000;

    private readonly Desk desk = new();

    public static TheoryData<string, string> Yaml => new()
    {
        { "aliases written out", "a0: &a0 [x, x]\n" + Lines(40, level => $"a{level + 1}: &a{level + 1} [*a{level}, *a{level}]") },
        { "stands for what holds it", "sources: &all [*all]" },
        { "nests more than 32", $"sources: {new string('[', Deep)}" },
    };

    public static TheoryData<string, string> Sources => new()
    {
        { "expand to more than", "macros" },
        { "a name of more than", "names" },
        { "wait for their arguments", "includes" },
        { "nest more than", "brackets" },
        { "nest more than", "blocks" },
        { "nest more than", "conditions" },
    };

    public void Dispose() => desk.Dispose();

    [Theory]
    [MemberData(nameof(Yaml), DisableDiscoveryEnumeration = true)]
    public void Every_kind_of_YAML_file_has_bounds(string reason, string text)
    {
        desk.Folder.Write("vast.yaml", text);

        Assert.All<string[]>(
            [["run"], ["regress"], ["node"], ["run", "top.sv", "--plan"], ["plan", "top.sv", "--platform"]],
            command => Assert.Matches($"EMU0113.*{reason}", desk.Expect(ExitStatus.InputRefused, [.. command, "vast.yaml"])));
    }

    [Fact]
    public void Lists_that_each_name_the_next_twice_are_refused()
    {
        for (int level = 0; level < 30; level++)
        {
            desk.Folder.Write($"{level}.f", level < 29 ? $"-f {level + 1}.f -f {level + 1}.f" : "");
        }

        Assert.Contains("EMU0120", desk.Expect(ExitStatus.InputRefused, "run", "-f", "0.f"));
    }

    [Fact]
    public void A_list_with_no_end_is_refused() => Assert.Contains("larger than 32 MiB", desk.Expect(ExitStatus.InputRefused, "run", "-f", "/dev/zero"));

    [Theory]
    [MemberData(nameof(Sources))]
    public void Sources_have_bounds(string reason, string kind)
    {
        desk.Folder.Write("top.sv", kind switch
        {
            "macros" => $"`define M0 ;\n{Lines(60, level => $"`define M{level + 1} `M{level} `M{level}")}\nmodule top; `M60 endmodule",
            "names" => $"`define M0 a\n{Lines(60, level => $"`define M{level + 1} `M{level}`M{level}")}\nmodule top; wire `M60; endmodule",
            "includes" => Lines(Deep, _ => "`include"),
            "brackets" => $"module top; initial $display({new string('(', Deep)}1{new string(')', Deep)}); endmodule",
            "conditions" => $"module top; initial {Lines(Deep, _ => "if (1)")} $display(1); endmodule",
            _ => $"module top; initial {Lines(Deep, _ => "begin")} $display(1); {Lines(Deep, _ => "end")} endmodule",
        });

        Assert.Matches($@"{reason}.*\n +top\.sv:\d+", desk.Expect(ExitStatus.InputRefused, "run", "top.sv"));
    }

    private static string Lines(int count, Func<int, string> line) => string.Join('\n', Enumerable.Range(0, count).Select(line));
}
