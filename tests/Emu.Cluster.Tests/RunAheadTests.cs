using System.Diagnostics;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Tests.RunAhead;
using Emu.Runtime.Tests.Support;

namespace Emu.Cluster.Tests;

public sealed class RunAheadTests
{
    [Fact]
    public void Bursty_stations_on_nodes_give_the_uncut_trace_even_when_a_node_is_killed()
    {
        using var cluster = new LocalCluster(Runs.Engines, SilentReporter.Instance, Program.Command("node"));
        for (int seed = 0; seed < 7; seed++)
        {
            var design = BurstyDesigns.Generate(seed, stations: 2 + seed);
            bool isDoomed = seed % 3 == 1;
            using var output = new MemoryStream();
            var options = Runs.Interpreted with
            {
                Cut = BurstyDesigns.CutOf(design),
                Nodes = 2,
                Cycles = 1200,
                HashState = true,
                Output = output,
                Timing = new HostTiming { RunAhead = true, JitterSeed = seed },
                Checkpoints = new CheckpointOptions(Strike) { Cycles = 300 },
            };

            var run = new Emulator(Runs.Engines, cluster).Run(design, options);

            var expected = Runs.ReferenceOf(design, options);
            Assert.Equal((expected.Output, expected.StateHash, isDoomed), (Runs.TextOf(output), run.StateHash, run.Rollbacks > 0));
            Assert.InRange(run.Pace!.StepsAhead, 1, 1200);

            void Strike(Snapshot snapshot)
            {
                if (isDoomed && snapshot.Cycle == 300)
                {
                    using var victim = Process.GetProcessById(cluster.Nodes[seed % 2].Id);
                    victim.Kill();
                }
            }
        }
    }
}
