using Emu.Netlists.Diagnostics;
using Emu.Runtime.Tests.Support;

namespace Emu.Cluster.Tests;

/// <summary>One cluster for the tests of a class, because starting it takes longer than they do.</summary>
public sealed class SharedCluster : IDisposable
{
    internal LocalCluster Cluster { get; } = new(Runs.Engines, SilentReporter.Instance, Program.Command("node"));

    public void Dispose() => Cluster.Dispose();
}
