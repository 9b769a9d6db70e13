using System.Text.RegularExpressions;
using Emu.Cli;
using Emu.EndToEnd.Tests.Standing;
using Emu.Testing;

namespace Emu.EndToEnd.Tests.Release;

/// <summary>The commands in the README, the guides and the help. Those that need only the example are run, in a copy of it.</summary>
public sealed partial class ManualTests
{
    private const string Readme = "README.md";

    public static TheoryData<string> Pages => [.. PageNames().Where(page => CommandsIn(page).Any(CanRun))];

    [Fact]
    public Task The_commands_of_the_README_succeed_but_for_those_that_synthesise() =>
        Run(CommandsIn(Readme).Where(line => CanRun(line) && !Synthesising().IsMatch(line)));

    [Theory]
    [Trait("Category", "Soak")]
    [MemberData(nameof(Pages))]
    public Task The_commands_of_a_page_succeed(string page) => Run(CommandsIn(page).Where(CanRun));

    [Fact]
    public void Every_command_has_only_flags_that_exist()
    {
        string[] lines = [.. PageNames().SelectMany(CommandsIn), .. CommandLine.Commands.Select(command => command.Example)];

        Assert.InRange(lines.Length, 80, 1000);
        Assert.All(lines, line =>
        {
            var command = Assert.Single(CommandLine.Commands, each => $"{line} ".StartsWith($"emu {each.Name} ", StringComparison.Ordinal));
            var known = command.Groups.SelectMany(group => group.Options).SelectMany(option => option.Aliases.Add(option.Flag));
            Assert.Empty(line.Split(' ').Where(word => word.StartsWith("--", StringComparison.Ordinal)).Except(known));
        });
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading() => Assert.All(
        PageNames().SelectMany(page => Link().Matches(File.ReadAllText(Repository.PathOf(page))).Select(link => (page, link))),
        each =>
        {
            string file = each.link.Groups["file"].Value;
            string path = Repository.PathOf(file.Length == 0 ? each.page : Path.Combine(Path.GetDirectoryName(each.page)!, file));
            Assert.True(Path.Exists(path));
            if (each.link.Groups["heading"].Success)
            {
                Assert.Contains(each.link.Groups["heading"].Value, File.ReadLines(path).Where(line => line.StartsWith('#')).Select(AnchorOf));
            }
        });

    private static string AnchorOf(string heading) =>
        string.Concat(heading.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-').Where(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_'));

    private static IEnumerable<string> PageNames() =>
        Directory.GetFiles(Repository.PathOf("docs"), "*.md").Select(file => $"docs/{Path.GetFileName(file)}").Order(StringComparer.Ordinal).Prepend(Readme);

    private static IEnumerable<string> CommandsIn(string page) =>
        Block().Matches(File.ReadAllText(Repository.PathOf(page))).SelectMany(block => Command().Matches(block.Value)).Select(line => line.Groups["line"].Value);

    private static bool CanRun(string line) => OnTheExample().IsMatch(line) && !NeedsMore().IsMatch(line);

    /// <summary>The cluster is a node of the test's own, on a port of its own.</summary>
    private static async Task Run(IEnumerable<string> lines)
    {
        using var folder = new ScratchFolder();
        using var node = await new Node("alone", "--cores", "2").StartAsync();
        (await Launch.Emu(folder.Path, "init", "--example", ".")).Expect(0);
        Assert.NotEmpty(lines);
        foreach (string line in lines)
        {
            string script = $"exec \"$0\" {line["emu ".Length..].Replace("--cluster localhost", $"--cluster {node.Address}", StringComparison.Ordinal)}";
            var ended = await Launch.Run("env", folder.Path, $"EMU_CLUSTER={node.Address}", "sh", "-c", script, Launch.EmuProgram);
            Assert.True(ended.Status == 0, $"{line}\nended with {ended.Status}:\n{ended.Errors}");
        }
    }

    [GeneratedRegex("^```sh\n.*?^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"^(\$ )?(bin/)?(?<line>emu .*?)( +#.*)?$", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex(@" configs/|^emu (jobs|logs|nodes|doctor|cache$)")]
    private static partial Regex OnTheExample();

    /// <summary>A real board, or another machine.</summary>
    [GeneratedRegex(@"/dev/|example\.com")]
    private static partial Regex NeedsMore();

    /// <summary>These take minutes.</summary>
    [GeneratedRegex("--platform|--offload|fpga build")]
    private static partial Regex Synthesising();

    [GeneratedRegex(@"\]\((?!http)(?<file>[^)#\s]*)(#(?<heading>[^)]+))?\)")]
    private static partial Regex Link();
}
