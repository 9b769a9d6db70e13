using System.Text.Json;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Testing;
using Json.Schema;
using YamlDotNet.Serialization;

namespace Emu.Cli.Tests.Inputs;

public sealed class SchemaTests : InputTest
{
    private static readonly JsonSchema Schema = JsonSchema.FromText(DesignSchema.ToJson());

    public static TheoryData<string> Examples =>
        [.. Directory.GetFiles(Repository.PathOf("configs"), "*.yaml").Select(file => Path.GetFileName(file))];

    /// <summary>To mend it: <c>bin/emu --schema > configs/design.schema.json</c>.</summary>
    [Fact]
    public void The_committed_schema_is_current() =>
        Assert.Equal(DesignSchema.ToJson() + "\n", File.ReadAllText(Repository.PathOf("configs/design.schema.json")));

    [Theory]
    [MemberData(nameof(Examples))]
    public void The_schema_and_the_reader_take_the_examples(string name)
    {
        string path = Repository.PathOf($"configs/{name}");

        Assert.True(IsValid(File.ReadAllText(path)));
        Assert.NotEmpty(Read(path).Sources);
    }

    [Theory]
    [InlineData(true, "version: 1")]
    [InlineData(true, "seed: 1_000")]
    [InlineData(true, "defines: { A: , B: 1, C: true, D: text }")]
    [InlineData(true, "clock: [a=10, b=14]")]
    [InlineData(true, "engine: jit")]
    [InlineData(true, "cut:")]
    [InlineData(false, "version: 2")]
    [InlineData(false, "seed: many")]
    [InlineData(false, "seed: -1")]
    [InlineData(false, "engine: fast")]
    [InlineData(false, "top: [a]")]
    [InlineData(false, "include_dirs: { a: b }")]
    [InlineData(false, "defines: { A: [1] }")]
    [InlineData(false, "colour: red")]
    public void The_schema_and_the_reader_agree(bool valid, string line)
    {
        string text = $"sources: top.sv\n{line}\n";
        Folder.Write("a.yaml", text);

        Assert.Equal(valid, IsValid(text));
        Assert.Equal(valid ? null : typeof(RefusalException), Record.Exception(() => Read("a.yaml"))?.GetType());
    }

    private static bool IsValid(string yaml)
    {
        object? tree = new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build().Deserialize(yaml);
        return Schema.Evaluate(JsonSerializer.SerializeToElement(tree)).IsValid;
    }
}
