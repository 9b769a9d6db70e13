using System.Diagnostics;
using System.Text.Encodings.Web;
using System.Text.Json;
using Emu.Cli.Plans;
using Emu.Netlists.Diagnostics;
using Emu.Runtime;
using Emu.Runtime.Checkers;

namespace Emu.Cli.Reports;

/// <summary>How a command ended, and its form as JSON.</summary>
/// <param name="Run">Null when the first cycle was never reached.</param>
internal sealed record Summary(ExitStatus Exit, ImmutableArray<Diagnostic> Diagnostics, RunResult? Run = null)
{
    /// <summary>Rises when a field changes its meaning or goes away, and not when one is added.</summary>
    public const int Version = 1;

    /// <summary>Writes the fields of a plan. If there is no run, they take the place of its fields.</summary>
    public Action<Utf8JsonWriter>? Details { get; init; }

    /// <summary>When the run was asked for, in UTC, if that was not the launch of this process.</summary>
    public DateTime? LaunchedAt { get; init; }

    public ImmutableArray<HandshakeCount> Handshakes { get; init; } = [];

    private string Status => Exit switch
    {
        ExitStatus.Success => Run?.Status == RunStatus.Limit ? "limit" : "finished",
        ExitStatus.DesignFailed => "failed",
        _ => "error",
    };

    public static Summary Of(RunResult run) => run.Status switch
    {
        RunStatus.Finished or RunStatus.Limit => new(ExitStatus.Success, [], run),
        RunStatus.Failed => new(ExitStatus.DesignFailed, [run.Diagnostic!], run),
        RunStatus.Refused => new(ExitStatus.InputRefused, [run.Diagnostic!], run),
        RunStatus.Interrupted => new(ExitStatus.Interrupted, [CommandDiagnostics.Interrupted(run.Cycles)], run),
        RunStatus.OutputClosed => new(ExitStatus.OutputClosed, [], run),
        _ => throw new UnreachableException($"run status {run.Status}"),
    };

    /// <summary>Gives the user the counts and the diagnostics.</summary>
    public void Tell(IReporter reporter)
    {
        var counts = Handshakes.Select(count => CheckerDiagnostics.Counts(count.Name, count.Transfers, count.Stalls));
        foreach (var diagnostic in counts.Concat(Diagnostics))
        {
            reporter.Report(diagnostic);
        }
    }

    public void WriteTo(Stream stream)
    {
        var style = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using var json = new Utf8JsonWriter(stream, style);
        json.WriteStartObject();
        json.WriteNumber("version", Version);
        json.WriteString("status", Status);
        if (Details is null || Run is not null)
        {
            WriteRun(json);
        }

        Details?.Invoke(json);
        WriteDiagnostics(json);
        json.WriteEndObject();
        json.Flush();
        stream.Write("\n"u8);
    }

    private void WriteRun(Utf8JsonWriter json)
    {
        using var process = Process.GetCurrentProcess();
        json.WriteNumber("cycles", Run?.Cycles ?? 0);
        json.WriteNumber("restored_cycles", Run?.RestoredCycles ?? 0);
        json.WriteNumber("rollbacks", Run?.Rollbacks ?? 0);
        var launchedAt = LaunchedAt ?? process.StartTime.ToUniversalTime();
        json.WriteNumber("start_seconds", ((Run?.FirstCycleAt ?? DateTime.UtcNow) - launchedAt).TotalSeconds);
        json.WriteNumber("run_seconds", Run?.Duration.TotalSeconds ?? 0);
        json.WriteNumber("peak_memory_bytes", process.PeakWorkingSet64);
        if (Run?.StateHash is { } hash)
        {
            json.WriteString("state_hash", hash);
        }

        var pace = PaceReport.Of(Run);
        if (pace is not null)
        {
            PlanJson.WritePace(json, pace);
        }

        WritePartitions(json, pace);
        WriteHandshakes(json);
        WriteFailure(json);
    }

    private void WriteHandshakes(Utf8JsonWriter json)
    {
        if (Handshakes.IsEmpty)
        {
            return;
        }

        json.WriteObjects("handshakes", Handshakes, count =>
        {
            json.WriteString("name", count.Name);
            json.WriteNumber("transfers", count.Transfers);
            json.WriteNumber("stalls", count.Stalls);
        });
    }

    private void WritePartitions(Utf8JsonWriter json, PaceReport? pace)
    {
        json.WriteObjects("partitions", (Run?.Partitions ?? []).Index(), entry =>
        {
            var (index, partition) = entry;
            json.WriteString("name", partition.Name);
            json.WriteString("node", partition.Node);
            json.WriteString("engine", partition.Engine);
            if (pace is not null)
            {
                PlanJson.WriteWaits(json, pace, index);
            }
        });
    }

    private void WriteFailure(Utf8JsonWriter json)
    {
        if (Run?.Failure is { } failure)
        {
            json.WriteStartObject("failure");
            json.WriteString("message", failure.Message);
            json.WriteString("instance", failure.Instance);
            json.WriteString("file", failure.Span.File);
            json.WriteNumber("line", failure.Span.Line);
            json.WriteNumber("cycle", failure.Cycle);
            json.WriteEndObject();
        }
    }

    private void WriteDiagnostics(Utf8JsonWriter json)
    {
        json.WriteObjects("diagnostics", Diagnostics, diagnostic =>
        {
            json.WriteString("code", diagnostic.Id);
            json.WriteString("message", diagnostic.Message);
            if (diagnostic.Places is [{ Span.File: not null } place, ..])
            {
                json.WriteString("file", place.Span.File);
                json.WriteNumber("line", place.Span.Line);
            }
        });
    }
}
