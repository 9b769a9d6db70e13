using Emu.Cluster.Nodes;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Tests.Support;

namespace Emu.Cluster.Tests;

/// <summary>The processes that the tests start: a node, or an endless run on two nodes that prints their process ids.</summary>
internal static class Program
{
    public static NodeInvocation Command(string role) => new("dotnet", [typeof(Program).Assembly.Location, role]);

    private static int Main(string[] arguments)
    {
        try
        {
            if (arguments is ["node"])
            {
                NodeProgram.Run(Runs.Cache);
                return 0;
            }

            using var cluster = new LocalCluster(Runs.Engines, SilentReporter.Instance, NodeInvocation.ThisProgram("node"));
            var options = Runs.Interpreted with
            {
                Cut = Designs.Cut,
                Nodes = 2,
                Progress = _ => Console.WriteLine(string.Join(' ', cluster.Nodes.Select(node => node.Id))),
            };
            return (int)new Emulator(Runs.Engines, cluster).Run(Designs.RegisteredLoop(), options).Status;
        }
        catch (DiagnosticException error)
        {
            Console.Error.WriteLine(error.Message);
            return 2;
        }
    }
}
