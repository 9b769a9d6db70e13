using System.Reflection;
using Emu.Cluster.V1;
using Emu.Testing;
using Google.Protobuf.Reflection;

namespace Emu.Cli.Tests.Promises;

/// <summary>The files beside this one record what users may rely on. A line may be added to them, and never changed or removed.</summary>
public sealed class PromiseTests
{
    [Fact]
    public void The_commands_flags_and_keys_are_those_on_record() => Compare(
        "flags.txt",
        CommandLine.Commands.SelectMany(command => command.Groups.SelectMany(group => group.Options)
            .SelectMany(option => option.Aliases.Prepend(option.Flag).Concat(option.Choices.Select(choice => $"{option.Flag} {choice}"))
                .Concat(option.Key is null ? [] : [$"{option.Key}:"]))
            .Select(flag => $"emu {command.Name} {flag}")
            .Prepend($"emu {command.Name}")));

    [Fact]
    public void The_protos_are_those_on_record()
    {
        var files = new[] { typeof(TokenBatch), typeof(Runtime.Emulator) }.SelectMany(type => type.Assembly.GetTypes())
            .Select(type => type.GetProperty("Descriptor", BindingFlags.Public | BindingFlags.Static)?.GetValue(null))
            .OfType<FileDescriptor>()
            .ToList();

        Assert.Equal(Directory.GetFiles(Repository.PathOf("protos"), "*.proto", SearchOption.AllDirectories).Length, files.Count);
        Compare("protos.txt", files.SelectMany(file => (string[])
        [
            .. file.Services.SelectMany(service => service.Methods).Select(Describe),
            .. file.MessageTypes.SelectMany(Describe),
            .. file.EnumTypes.SelectMany(Describe),
        ]));
    }

    private static string Describe(MethodDescriptor call) =>
        $"rpc {call.FullName}({(call.IsClientStreaming ? "stream " : "")}{call.InputType.Name}) {(call.IsServerStreaming ? "stream " : "")}{call.OutputType.Name}";

    private static IEnumerable<string> Describe(EnumDescriptor type) => type.Values.Select(value => $"{value.FullName} = {value.Number}");

    private static IEnumerable<string> Describe(MessageDescriptor message) =>
    [
        .. message.Fields.InFieldNumberOrder().Select(field =>
            $"{field.FullName} = {field.FieldNumber}: {(field.IsRepeated ? "repeated " : "")}{field.FieldType} {field.ToProto().TypeName}".TrimEnd()),
        .. message.NestedTypes.SelectMany(Describe),
        .. message.EnumTypes.SelectMany(Describe),
    ];

    private static void Compare(string name, IEnumerable<string> present)
    {
        string[] recorded = File.ReadAllLines(Repository.PathOf($"tests/Emu.Cli.Tests/Promises/{name}"));
        string[] broken = [.. recorded.Except(present)];
        string[] added = [.. present.Except(recorded)];

        Assert.True(broken.Length == 0, $"Users rely on these:\n{string.Join('\n', broken)}");
        Assert.True(added.Length == 0, $"Add these to {name}:\n{string.Join('\n', added)}");
    }
}
