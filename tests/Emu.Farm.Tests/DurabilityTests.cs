using Emu.Cli.Regress;
using Emu.EndToEnd.Tests;
using Emu.EndToEnd.Tests.Standing;
using Emu.Farm.Results;
using Emu.Farm.Suites;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Testing;
using Microsoft.Data.Sqlite;

namespace Emu.Farm.Tests;

public sealed class DurabilityTests : IDisposable
{
    private readonly Yard yard = new();

    public void Dispose() => yard.Dispose();

    [Fact]
    public async Task After_Ctrl_C_and_a_kill_the_same_command_carries_on_and_reports_each_test_once()
    {
        // The tests together take far longer than a signal does to arrive.
        yard.WriteSuite("name: a, seeds: 1..400, plusargs: { extra: 1000000, every: 250000 }");
        using (var first = await yard.StartAsync(moreLogs: 20, "--jobs", "1"))
        {
            first.Signal("INT");
            Assert.Contains("the same command carries on", (await first.End()).Expect(130).Errors);
        }

        var written = File.GetLastWriteTimeUtc(yard.Folder["out/a.1.log"]);
        using (var second = await yard.StartAsync(moreLogs: 20))
        {
            second.Signal("STOP");
            Assert.Contains("another run is using it", yard.Regress().Expect(2).Errors);
            second.Signal("KILL");
            await second.End();
        }

        Assert.Contains("carrying on from", yard.Regress().Expect(0).Errors);
        AssertEachOnce(400, extra: 1_000_000, every: 250_000);
        Assert.Equal(written, File.GetLastWriteTimeUtc(yard.Folder["out/a.1.log"]));
    }

    [Fact]
    public async Task On_a_cluster_each_test_is_reported_once_though_a_node_and_the_client_are_killed()
    {
        using var redis = new RedisServer();
        using var one = new Node("one", "--redis", redis.Address, "--cores", "2");
        using var two = new Node("two", "--redis", redis.Address, "--cores", "2");
        await Task.WhenAll(one.StartAsync(), two.StartAsync());
        yard.WriteSuite("name: a, seeds: 1..60", "name: b, cut: u_counter, plusargs: [fatal=1], expect_failure: at cycle 1");
        string[] cluster = ["--cluster", $"{one.Address},{two.Address}"];

        using (var client = await yard.StartAsync(moreLogs: 16, cluster))
        {
            client.Signal("KILL");
            await client.End();
        }

        using var again = await yard.StartAsync(moreLogs: 10, cluster);
        await one.EndAsync("KILL");

        Assert.Contains("carrying on from", (await again.End()).Expect(0).Errors);
        AssertEachOnce(60, extra: 2, every: 1);
        Assert.Equal("b.1 expected_failure", yard.Verdicts[^1]);
    }

    [Fact]
    public async Task A_job_that_somebody_cancels_is_run_again_and_one_that_overruns_is_ended()
    {
        using var node = await new Node("one").StartAsync();
        yard.WriteSuite("name: a, plusargs: [extra=-2, every=1000000000], timeout: 5s, failure_waves: 0");
        using var client = await yard.StartAsync(moreLogs: 1, "--cluster", node.Address);

        for (var deadline = DateTime.UtcNow.AddMinutes(3); yard.Emu("cancel", "1", "--cluster", node.Address).Status != 0 && DateTime.UtcNow < deadline;)
        {
            await Task.Delay(50);
        }

        (await client.End()).Expect(1);
        Assert.Equal("the time limit", yard.Result("a.1").GetProperty("cause").GetString());
        Assert.Equal(1, yard.Result("a.1").GetProperty("retries").GetInt32());
        Assert.Equal("EMU1314", FarmDiagnostics.JobCancelled(1).Id);
    }

    [Fact]
    public void A_fault_of_the_machine_is_retried_is_no_failure_and_leaves_the_run_to_carry_on()
    {
        yard.WriteSuite("name: a, seeds: 1..2", "name: edited", "name: dropped");
        Directory.CreateDirectory(yard.Folder["out/a.2.log"]);

        yard.Regress().Expect(3);
        Assert.Equal(["a.1 passed", "a.2 error", "dropped.1 passed", "edited.1 passed"], yard.Verdicts);
        Assert.Equal(3, yard.Result("a.2").GetProperty("retries").GetInt32());

        Directory.Delete(yard.Folder["out/a.2.log"]);
        yard.WriteSuite("name: a, seeds: 1..2", "name: edited, cycles: 1");
        Assert.Contains("carrying on from 1 of 3", yard.Regress().Expect(1).Errors);
        Assert.Equal(["a.1 passed", "a.2 passed", "edited.1 failed"], yard.Verdicts);
        Assert.DoesNotContain("carrying on", yard.Regress().Expect(1).Errors);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false, "--fresh")]
    public void Retrying_one_test_of_an_unfinished_run_keeps_the_results_of_the_others(bool carriesOn, params string[] flags)
    {
        yard.WriteSuite("name: a, seeds: 1..3");
        Directory.CreateDirectory(yard.Folder["out/a.2.log"]);
        yard.Regress().Expect(3);
        Directory.Delete(yard.Folder["out/a.2.log"]);

        yard.Regress("--test", "a.2").Expect(0);
        Assert.Equal(["a.2 passed"], yard.Verdicts);

        Assert.Equal(carriesOn, yard.Regress(flags).Expect(0).Errors.Contains("carrying on from 2 of 3", StringComparison.Ordinal));
        Assert.Equal(carriesOn ? 1 : 3, yard.Results.Count(test => test.TryGetProperty("previous", out _)));
        AssertEachOnce(3, extra: 2, every: 1);
    }

    [Theory]
    [InlineData("five.hex", "06")]
    [InlineData("five.txt", "other")]
    [InlineData("top.sv", "module top (input logic clk); logic [7:0] rom[0:3]; always @(posedge clk) if (rom[0] == 5) $finish; endmodule")]
    public void A_result_is_not_kept_once_a_file_of_its_test_has_changed(string file, string text)
    {
        yard.Folder.Write("five.hex", "05");
        yard.Folder.Write("five.txt", "count 0 sum 0\ncount 1 sum 6\n");
        yard.WriteSuite("name: a, programs: five.hex, golden: '{stem}.txt', cycles: 2, failure_waves: 0", "name: b, cycles: 1, at_limit: pass");
        Directory.CreateDirectory(yard.Folder["out/b.1.log"]);
        yard.Regress().Expect(3);
        Assert.Equal("a-five.1 passed", yard.Verdicts[0]);

        Directory.Delete(yard.Folder["out/b.1.log"]);
        yard.Folder.Write(file, text);

        yard.Regress().Expect(1);
        Assert.Equal("a-five.1 failed", yard.Verdicts[0]);
    }

    [Fact]
    public void A_result_is_not_kept_once_its_start_is_another_cycle_of_the_same_state()
    {
        yard.Folder.Write("top.sv", "module top (input logic clk); always @(posedge clk) $display(\"tick\"); endmodule");
        yard.WriteSuite("name: a, seeds: 1..2, start: boot.snap, cycles: 5");
        SaveStart(cycle: 2);
        Directory.CreateDirectory(yard.Folder["out/a.2.log"]);
        yard.Regress().Expect(3);
        Assert.Equal("tick\ntick\ntick\n", yard.Read("a.1.log"));

        Directory.Delete(yard.Folder["out/a.2.log"]);
        SaveStart(cycle: 4);

        yard.Regress().Expect(0);
        Assert.Equal("tick\n", yard.Read("a.1.log"));

        void SaveStart(int cycle) => yard.Emu("run", "top.sv", "--engine", "interp", "--cycles", $"{cycle}", "--save", "boot.snap").Expect(0);
    }

    [Fact]
    public void A_fault_that_hits_every_test_ends_the_run()
    {
        yard.WriteSuite("name: a, seeds: 1..30");
        Assert.All(Enumerable.Range(1, 30), seed => Directory.CreateDirectory(yard.Folder[$"out/a.{seed}.log"]));

        Assert.Contains("EMU1311", yard.Regress("--jobs", "5").Expect(3).Errors);
    }

    [Fact]
    public void A_store_of_another_version_or_none_at_all_is_refused_and_left_alone()
    {
        yard.WriteSuite("name: a");
        yard.Folder.Write("out/results.db", "somebody's notes, which are longer than a header");
        Assert.Contains("is damaged, or is not Emu's", yard.Regress().Expect(2).Errors);
        Assert.StartsWith("somebody's", yard.Read("results.db"));

        File.Delete(yard.Folder["out/results.db"]);
        using (var database = new SqliteConnection($"Data Source={yard.Folder["out/results.db"]};Pooling=false"))
        {
            database.Open();
            using var command = new SqliteCommand("CREATE TABLE later (a); PRAGMA user_version = 2", database);
            command.ExecuteNonQuery();
        }

        Assert.Contains("format version 2", yard.Regress().Expect(2).Errors);
    }

    [Fact]
    public void A_store_that_cannot_be_opened_is_a_fault_of_the_machine()
    {
        Directory.CreateDirectory(yard.Folder["out/results.db"]);
        using var folder = new ResultFolder("out", yard.Folder.Path);

        Assert.Equal("EMU1310", Assert.Throws<InfrastructureException>(() => new ResultStore(folder, isFresh: false)).Diagnostics[0].Id);
    }

    [Fact]
    public void The_longest_test_of_the_last_run_goes_first()
    {
        yard.WriteSuite("name: short, cycles: 1, failure_waves: 0", "name: long, cycles: 1, failure_waves: 0");
        using (var folder = new ResultFolder("out", yard.Folder.Path))
        using (var store = new ResultStore(folder, isFresh: false))
        {
            store.Put(new TestResult("short", 1, Verdict.Passed) { Seconds = 1 });
            store.Put(new TestResult("long", 1, Verdict.Passed) { Seconds = 2 });
            store.Complete();
        }

        Assert.StartsWith("FAIL long.1", yard.Regress("--jobs", "1").Expect(1).Errors);
    }

    [Fact]
    public void A_store_that_is_opened_again_needs_no_shared_memory()
    {
        using var folder = new ResultFolder("out", yard.Folder.Path);
        new ResultStore(folder, isFresh: false).Dispose();

        using var store = new ResultStore(folder, isFresh: false);

        Assert.False(File.Exists(folder["results.db-shm"]));
    }

    [Fact]
    public void A_store_that_another_program_has_open_is_told_from_a_bad_disk()
    {
        using var folder = new ResultFolder("out", yard.Folder.Path);
        new ResultStore(folder, isFresh: false).Dispose();
        using var viewer = new SqliteConnection($"Data Source={folder["results.db"]};Pooling=false");
        viewer.Open();
        using var command = new SqliteCommand("SELECT count(*) FROM results", viewer);
        command.ExecuteScalar();

        var failure = Assert.Throws<InfrastructureException>(() => new ResultStore(folder, isFresh: false));

        Assert.Matches("EMU1318: .*another program has it open", failure.Message);
    }

    [Fact]
    public void A_file_that_cannot_be_read_while_waves_are_made_costs_only_those_waves()
    {
        string golden = yard.Folder.Write("wrong.txt", "something else");
        yard.WriteSuite("name: a, golden: wrong.txt");
        var reporter = new RecordingReporter();
        var suite = SuiteFile.Read(RegressFlags.Read(["suite.yaml"], yard.Folder.Path).Suite);
        var test = new Expansion(suite, [], yard.Folder.Path, settings => RegressFlags.ToSetup(settings, reporter)).Tests().Single();
        using var folder = new ResultFolder("out", yard.Folder.Path);
        using var store = new ResultStore(folder, isFresh: false);
        using var regression = new Regression([new Trial(test, 1)], folder, store, new(ContentCache.ForUser(), reporter), CancellationToken.None);
        regression.Run(_ => { }, _ => { });
        using var locked = new FileStream(golden, FileMode.Open, FileAccess.ReadWrite, FileShare.None);

        regression.RecordWaves();

        Assert.Contains(reporter.Diagnostics, diagnostic => diagnostic.Id == "EMU1313");
    }

    /// <summary>The runtime's W^X mapping is a file too, so it is off.</summary>
    [Theory]
    [InlineData("\"$@\" --waves w.vcd > /dev/null", "EMU0651")]
    [InlineData("\"$@\" > output.txt", "EMU0503")]
    public async Task A_file_that_outgrows_the_limit_of_the_system_is_no_fault_of_Emu(string command, string code)
    {
        string[] run = ["run", "top.sv", "--engine", "interp", "+extra=-2", "--cycles"];
        yard.Emu([.. run, "1", "--waves", yard.Folder["w.vcd"]]).Expect(0);
        yard.Emu([.. run, "1"]).Expect(0);
        string script = $"trap '' XFSZ; ulimit -f 100; DOTNET_EnableWriteXorExecute=0 exec {command}";

        var ended = await Launch.Run("sh", yard.Folder.Path, ["-c", script, "sh", Launch.EmuProgram, .. run, "100000"]);

        Assert.Matches($"error {code}: .*larger than the system allows", ended.Expect(3).Errors);
    }

    private void AssertEachOnce(int count, int extra, int every)
    {
        var seeds = Enumerable.Range(1, count);
        Assert.Equal(seeds.Select(seed => $"a.{seed}"), yard.Cases.Select(test => test.Attribute("name")!.Value).Where(name => name[0] == 'a'));
        Assert.All(seeds, seed => Assert.Equal(Yard.OutputOf(seed, extra, every), yard.Read($"a.{seed}.log")));
    }
}
