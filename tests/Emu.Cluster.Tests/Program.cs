using Emu.Cluster.Nodes;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Tests.Support;

namespace Emu.Cluster.Tests;

/// <summary>The processes that the tests start: a node, an uncut run that prints the assemblies it loaded, or an endless run that prints its nodes' ids.</summary>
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
            if (arguments is ["uncut"])
            {
                cluster.Prepare(Runs.Interpreted);
                new Emulator(Runs.Engines, cluster).Run(Designs.OneWay(), Runs.Interpreted with { Cycles = 10 });
                cluster.Dispose();
                Console.WriteLine(string.Join(' ', AppDomain.CurrentDomain.GetAssemblies().Select(assembly => assembly.GetName().Name)));
                return 0;
            }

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
