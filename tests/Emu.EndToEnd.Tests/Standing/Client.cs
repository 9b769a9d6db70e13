using System.Text.Json;

namespace Emu.EndToEnd.Tests.Standing;

/// <summary>A user of a cluster, in the folder of the <see cref="Counter"/> design.</summary>
/// <param name="address">Gives the value of <c>--cluster</c>.</param>
internal sealed class Client(Func<string> address) : IDisposable
{
    /// <summary>A job that never ends by itself, prints a line for every tenth cycle, and leaves the machine idle.</summary>
    public static readonly string[] Endless =
        ["run", "top.sv", "+last=-1", "+every=10", "--engine", "interp", "--cut", "u_counter", "--fifo-depth", "2", "--link-delay", "2ms",
            "--run-ahead", "off"];

    /// <summary>Only there to end a hang.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    public Counter Design { get; } = new();

    public Task<Ended> Emu(params string[] arguments) => Design.Emu([.. arguments, "--cluster", address()]);

    public Launch Start(params string[] arguments) => Launch.Interruptible(Design.Folder.Path, [.. arguments, "--cluster", address()]);

    /// <summary>Returns the job's number.</summary>
    public async Task<string> Detach(params string[] arguments) => (await Emu([.. arguments, "--detach"])).Expect(0).Output.Trim();

    /// <summary>Looks at the newest job, or the one named, until it is as wanted.</summary>
    public async Task<Job> Until(Func<Job, bool> isWanted, string? id = null)
    {
        var jobs = await Until("jobs", list => list.GetProperty("jobs").EnumerateArray().Select(job => new Job(job)).LastOrDefault(IsMeant) is { } job && isWanted(job));
        return jobs.GetProperty("jobs").EnumerateArray().Select(job => new Job(job)).Last(IsMeant);

        bool IsMeant(Job job) => id is null || job.Id == id;
    }

    /// <summary>Repeats <c>emu jobs</c> or <c>emu nodes</c> until its JSON is as wanted.</summary>
    public async Task<JsonElement> Until(string command, Func<JsonElement, bool> isWanted)
    {
        for (var deadline = DateTime.UtcNow + Patience; ; await Task.Delay(300))
        {
            var answer = await Emu(command, "--json");
            if (answer.Status == 0 && JsonElement.Parse(answer.Output) is var json && isWanted(json))
            {
                return json;
            }

            Assert.True(DateTime.UtcNow < deadline, $"it never came to that:\n{answer.Output}{answer.Errors}");
        }
    }

    /// <summary>Checks what an <see cref="Endless"/> job has printed, and its last checkpoint, against a run here.</summary>
    public async Task AssertExact(string job, string output)
    {
        int lines = output.Count('\n');
        Assert.NotEqual(0, lines);
        Assert.Equal(string.Concat(Enumerable.Range(0, lines).Select(line => $"count {10 * line}\n")), output);

        string saved = (await Emu("fetch", job, "--save", "fetched.snapshot")).Expect(0).Errors;
        string cycle = saved.Split(' ')[^1].Trim().Replace(",", "", StringComparison.Ordinal);
        (await Design.Emu([.. Endless[..6], "--cycles", cycle, "--save", "uncut.snapshot"])).Expect(0);
        Assert.Equal(File.ReadAllBytes(Design.Folder["uncut.snapshot"]), File.ReadAllBytes(Design.Folder["fetched.snapshot"]));
    }

    public void Dispose() => Design.Dispose();
}

/// <summary>A job, as <c>emu jobs --json</c> shows it.</summary>
internal sealed record Job(JsonElement Json)
{
    public string Id => Json.GetProperty("id").GetString()!;

    public string State => Json.GetProperty("state").GetString()!["JOB_STATE_".Length..].ToLowerInvariant();

    public int Attempt => Json.GetProperty("attempt").GetInt32();

    public string[] Nodes => [.. Json.GetProperty("nodes").EnumerateArray().Select(node => node.GetString()!)];

    /// <summary>The cycle of its last checkpoint, or zero.</summary>
    public long Checkpoint => Json.TryGetProperty("checkpoint_cycle", out var cycle) ? long.Parse(cycle.GetString()!, null) : 0;

    /// <summary>Whether it has been placed anew since an earlier look, and has got as far as another checkpoint.</summary>
    public bool HasResumedSince(Job earlier) => Attempt > earlier.Attempt && State == "running" && Checkpoint > earlier.Checkpoint;
}
