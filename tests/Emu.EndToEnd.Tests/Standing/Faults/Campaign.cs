using Emu.Cluster.Jobs;
using Emu.Cluster.V1;

namespace Emu.EndToEnd.Tests.Standing.Faults;

/// <summary>
/// Runs one job after another, each with a client attached, and deals them faults until none is left. Every job must end as the
/// uncut design does. The seed fixes the jobs, the faults and their victims, but not the moments at which they meet.
/// </summary>
/// <param name="testbed">Its log folder gets campaign.log, with a line for each fault and each job.</param>
/// <param name="seed">Chooses all that is chosen.</param>
/// <param name="cycles">The length of a job.</param>
internal sealed class Campaign(Testbed testbed, int seed, int cycles)
{
    /// <summary>A job with less than this to go might end before a fault meets it.</summary>
    private const int LastCycles = 200;

    private readonly Queue<(Fault Fault, int Seed)> faults = [];

    /// <summary>For each fault that made a job move, how long it was until the job advanced again.</summary>
    public List<(Fault Fault, TimeSpan Time)> Recoveries { get; } = [];

    /// <summary>Deals these faults, in an order of the seed's. Returns the number of jobs.</summary>
    public async Task<int> RunAsync(IEnumerable<Fault> kinds)
    {
        var random = new Random(seed);
        kinds.OrderBy(_ => random.Next()).ToList().ForEach(fault => faults.Enqueue((fault, random.Next())));
        int jobs = 0;
        while (faults.Count > 0)
        {
            await testbed.StartAsync();
            await RunJobAsync(++jobs, new Random(random.Next()));
        }

        return jobs;
    }

    private async Task RunJobAsync(long id, Random random)
    {
        using var design = new RingDesign(random.Next());
        string[] choices =
        [
            "--nodes", $"{random.Next(2, testbed.Nodes.Count + 1)}",
            "--engine", random.GetItems(["interp", "jit"], 1)[0],
            "--checkpoint-every", random.GetItems(["200ms", "25", "60"], 1)[0],
        ];
        Note($"job {id}: {string.Join(' ', choices)}");
        using var client = design.Start([.. RingDesign.SlowCut, "--cycles", $"{cycles}", .. choices, .. testbed.ClientFlags]);
        var ended = client.End();
        await testbed.UntilAsync(job => job.Id == id || ended.IsCompleted);
        while (faults.TryPeek(out var next) && await AdvancingAsync(ended) is { } job)
        {
            if (next.Fault != Fault.FullStore)
            {
                await DealAsync(next.Fault, new Strike(testbed, job, new Random(next.Seed)), job);
                await testbed.StartAsync();
                continue;
            }

            using var full = testbed.FillStore();
            if ((await ended).Status != 0)
            {
                await design.AssertIntactAsync(await ended, id, cycles, testbed.ClientFlags);
                Note($"{faults.Dequeue().Fault} at cycle {job.Cycles}: job {id} ended with EMU0910, and its checkpoint is intact");
                return;
            }
        }

        string output = (await ended).Expect(0).Output;
        string? hash = design.StateHash;
        bool hasResumed = (await testbed.UntilAsync(_ => true)).Attempt > 1;
        Assert.Equal(hasResumed, (await ended).Errors.Contains("EMU0921", StringComparison.Ordinal));
        Assert.Equal(await design.RunUncutAsync(cycles), output);
        Assert.Equal(design.StateHash, hash);
        Note($"job {id} matches the uncut run: {output.Count('\n')} lines, state {hash}");
    }

    /// <summary>The job, once it has taken another checkpoint. Null if it is at or near its end.</summary>
    private async Task<JobSummary?> AdvancingAsync(Task client)
    {
        long before = (await testbed.UntilAsync(_ => true)).CheckpointCycle;
        var job = await testbed.UntilAsync(job => client.IsCompleted || job.HasEnded || (job.State == JobState.Running && job.CheckpointCycle > before));
        return client.IsCompleted || job.HasEnded || job.Cycles > cycles - LastCycles ? null : job;
    }

    private async Task DealAsync(Fault fault, Strike strike, JobSummary job)
    {
        if (!await strike.DealAsync(fault))
        {
            return;
        }

        faults.Dequeue();
        if (strike.Recovery is { } time)
        {
            Recoveries.Add((fault, time));
        }

        string recovery = strike.Recovery is null ? "" : $": advances after {strike.Recovery.Value.TotalSeconds:F1} s";
        Note($"{fault} [{string.Join(',', strike.Victims)}] at cycle {job.Cycles} on {string.Join(',', job.Nodes)}{recovery}");
    }

    private void Note(string line) => File.AppendAllText(Path.Combine(testbed.LogFolder, "campaign.log"), $"{DateTime.UtcNow:T} {line}\n");
}
