using System.Reflection;

namespace Emu.Cluster.Nodes;

/// <summary>How to start a process that calls <see cref="NodeProgram.Run"/>.</summary>
internal sealed record NodeInvocation(string Program, ImmutableArray<string> Arguments)
{
    /// <summary>The running program again, whether it was started by its own name or through <c>dotnet</c>.</summary>
    public static NodeInvocation ThisProgram(params ImmutableArray<string> arguments)
    {
        string program = Environment.ProcessPath!;
        bool isHosted = Path.GetFileNameWithoutExtension(program) == "dotnet";
        return new NodeInvocation(program, isHosted ? [Assembly.GetEntryAssembly()!.Location, .. arguments] : arguments);
    }
}
