using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Emu.Testing;

namespace Emu.EndToEnd.Tests;

/// <summary>Rules about the source tree itself.</summary>
public sealed partial class StructureTests
{
    /// <summary>A project may reference only those of a lower layer.</summary>
    private static readonly Dictionary<string, int> Layers = new()
    {
        ["Emu.Netlist"] = 0,
        ["Emu.Frontend"] = 1,
        ["Emu.Kernels"] = 1,
        ["Emu.Planning"] = 1,
        ["Emu.Runtime"] = 2,
        ["Emu.Fpga"] = 3,
        ["Emu.Cluster"] = 4,
        ["Emu.Farm"] = 4,
        ["Emu.TestBench"] = 4,
        ["Emu.Cli"] = 5,
    };

    public static TheoryData<string> Projects =>
        [.. Directory.GetFiles(Repository.PathOf("src"), "*.csproj", SearchOption.AllDirectories).Select(file => Path.GetFileNameWithoutExtension(file))];

    [Theory]
    [MemberData(nameof(Projects))]
    public void References_point_toward_the_netlist(string project)
    {
        int layer = Assert.Contains(project, Layers);

        Assert.All(ProjectsUsedBy(project), used => Assert.True(Layers[used] < layer, $"{project} references {used}"));
    }

    [Fact]
    public void The_runtime_knows_neither_Orleans_nor_gRPC() =>
        Assert.DoesNotContain(LibrariesOf("Emu.Runtime"), library => Hosting().IsMatch(library));

    [Fact]
    public void The_cluster_is_where_they_are() => Assert.Contains(LibrariesOf("Emu.Cluster"), library => Hosting().IsMatch(library));

    [Fact]
    public void Every_diagnostic_has_a_code_of_its_own()
    {
        var shared = Codes().GroupBy(use => use.Code).Where(group => group.Count() > 1);

        Assert.Contains(Codes(), use => use.Code == 100);
        AssertNone(shared.Select(group => $"EMU{group.Key:D4}: {string.Join(", ", group.Select(use => use.File))}"));
    }

    [Fact]
    public void Diagnostics_are_made_only_in_catalogues() =>
        AssertNone(Sources("src").Where(file => !IsCatalogue(file) && Making().IsMatch(File.ReadAllText(file))));

    /// <summary>A test names a code as <c>EMU0123</c>, or as a number in an assertion or a row of data.</summary>
    [Fact]
    public void Every_diagnostic_code_has_a_test()
    {
        var tested = Sources("tests")
            .Where(file => Path.GetFileName(file) != $"{nameof(StructureTests)}.cs")
            .SelectMany(file => Naming().Matches(File.ReadAllText(file)))
            .Select(Number)
            .ToHashSet();

        AssertNone(Codes().Where(use => !tested.Contains(use.Code)).Select(use => $"EMU{use.Code:D4} in {use.File}"));
    }

    private static string[] Sources(string folder) => Directory.GetFiles(Repository.PathOf(folder), "*.cs", SearchOption.AllDirectories);

    private static bool IsCatalogue(string file) => file.EndsWith("Diagnostics.cs", StringComparison.Ordinal);

    private static IEnumerable<(int Code, string File)> Codes() =>
        Sources("src")
            .Where(IsCatalogue)
            .SelectMany(file => File.ReadAllText(file).Split("static Diagnostic ")
                .SelectMany(method => Defining().Matches(method).Select(Number).Distinct())
                .Select(code => (code, Path.GetFileName(file))));

    /// <summary>Names every offender, where the assertions on collections would cut the list short.</summary>
    private static void AssertNone(IEnumerable<string> offenders)
    {
        string list = string.Join('\n', offenders);
        Assert.True(list.Length == 0, list);
    }

    private static int Number(Match match) => int.Parse(match.Groups["code"].Value, CultureInfo.InvariantCulture);

    private static IEnumerable<string> Items(string project, params string[] kinds) =>
        XDocument.Load(Repository.PathOf($"src/{project}/{project}.csproj")).Descendants()
            .Where(item => kinds.Contains(item.Name.LocalName))
            .Select(item => item.Attribute("Include")!.Value);

    private static IEnumerable<string> ProjectsUsedBy(string project) =>
        Items(project, "ProjectReference").Select(path => Path.GetFileNameWithoutExtension(path));

    private static IEnumerable<string> LibrariesOf(string project) =>
        Items(project, "PackageReference", "FrameworkReference").Concat(ProjectsUsedBy(project).SelectMany(LibrariesOf));

    /// <summary>Grpc.Tools is only the compiler of protos, and leaves nothing in the program.</summary>
    [GeneratedRegex(@"Orleans|Grpc(?!\.Tools)|AspNetCore")]
    private static partial Regex Hosting();

    [GeneratedRegex(@"\b(Error|Warning|Notice)\(\s*(?<code>\d+),")]
    private static partial Regex Defining();

    [GeneratedRegex(@"\bDiagnostic\.(Error|Warning|Notice)\(")]
    private static partial Regex Making();

    [GeneratedRegex(@"EMU(?<code>\d{4})|(?<=(Assert|InlineData|\n +\{ )[^\n]*)(?<=[(\[]|, |== )(?<code>\d{3})(?=[,)\]]| &&)")]
    private static partial Regex Naming();
}
