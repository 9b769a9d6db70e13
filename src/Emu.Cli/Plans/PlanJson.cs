using System.Text.Json;
using Emu.Cli.Reports;
using Emu.Planning.Rates;
using Emu.Runtime.Forecasting;

namespace Emu.Cli.Plans;

/// <summary>The fields that <c>emu plan</c> and a cut run add to the summary.</summary>
internal static class PlanJson
{
    public static void WritePlan(Utf8JsonWriter json, Findings findings)
    {
        var plan = findings.Chosen.Assessment;
        WritePrediction(json, plan.CyclesPerSecond, plan.Prediction);
        json.WriteNumber("uncut_cycles_per_second", findings.UncutRate);
        json.WriteBoolean("depth_can_help", plan.DepthCanHelp);
        json.WriteBoolean("least_depths_proved", plan.Least.IsCheapest);
        json.WriteString("engine", findings.Chosen.Engine);
        json.WriteObjects("critical_loop", plan.Prediction.Loop, hop =>
        {
            json.WriteString("kind", KeyOf(hop.Kind));
            json.WriteString("name", hop.Kind == HopKind.Step ? plan.PartitionNames[hop.Index] : plan.ChannelNames[hop.Index]);
            json.WriteNumber("seconds", hop.Delay / 1e9);
        });
        json.WriteNumber("schedule_period_seconds", plan.Schedule.Period / 1e9);
        WritePartitions(json, findings);
        WriteChannels(json, plan);
        json.WriteObjects("advice", findings.Advice, advice =>
        {
            json.WriteString("change", advice.Change);
            json.WriteNumber("predicted_cycles_per_second", advice.CyclesPerSecond);
        });
        json.WriteObjects("comparison", findings.Candidates.SelectMany(delays => delays).Select(candidate => candidate.Assessment), other =>
        {
            json.WriteNumber("partitions", other.Plan.Partitions.Length);
            json.WriteNumber("link_delay_seconds", other.Job.Timing.LinkDelay.TotalSeconds);
            WritePrediction(json, other.CyclesPerSecond, other.Prediction);
        });
    }

    public static void WritePace(Utf8JsonWriter json, PaceReport report)
    {
        json.WriteNumber("measured_cycles_per_second", report.MeasuredRate);
        WritePrediction(json, report.PredictedRate, report.Prediction);
        if (report.Pace is { Job.RunsAhead: true } pace)
        {
            json.WriteStartObject("run_ahead");
            json.WriteNumber("cycles", pace.StepsAhead / pace.StepsPerCycle);
            json.WriteNumber("cycles_per_exchange", pace.StepsPerExchange / pace.StepsPerCycle);
            json.WriteNumber("work_thrown_away", pace.WastedShare);
            json.WriteEndObject();
        }

        json.WriteObjects("channels", report.Pace.Job.Channels.Index(), channel =>
        {
            json.WriteString("name", report.ChannelNames[channel.Index]);
            json.WriteNumber("width", channel.Item.Width);
            json.WriteNumber("lookahead", channel.Item.Preloaded.Length);
            json.WriteNumber("depth", report.Pace.Job.ShapeOf(channel.Item).Depth);
        });
    }

    public static void WriteWaits(Utf8JsonWriter json, PaceReport report, int partition)
    {
        json.WriteNumber("busy_share", report.Pace.BusyShareOf(partition));
        json.WriteObjects("waits", report.Pace.WaitsOf(partition), wait =>
        {
            json.WriteString("for", KeyOf(wait.Kind));
            json.WriteString("channel", wait.Kind == WaitKind.Core ? null : report.ChannelNames[wait.Channel]);
            json.WriteNumber("share", wait.Weight);
        });
    }

    private static void WritePartitions(Utf8JsonWriter json, Findings findings)
    {
        var plan = findings.Chosen.Assessment;
        var text = new PlanText(findings);
        json.WriteObjects("partitions", plan.Plan.Partitions.Index(), partition =>
        {
            json.WriteString("name", partition.Item.Name);
            json.WriteString("node", plan.Job.Nodes == 1 ? Runtime.PartitionReport.LocalNode : $"node{plan.Job.Placement[partition.Index] + 1}");
            json.WriteNumber("cells", partition.Item.Netlist.Cells.Length);
            json.WriteNumber("step_seconds", plan.Host.Costs[partition.Index] / 1e9);
            json.WriteNumber("load", plan.LoadOf(partition.Index));
            json.WriteStartArray("schedule_seconds");
            foreach (double time in text.PhasesOf(partition.Index))
            {
                json.WriteNumberValue(time / 1e9);
            }

            json.WriteEndArray();
        });
    }

    private static void WriteChannels(Utf8JsonWriter json, Assessment plan) => json.WriteObjects("channels", plan.Job.Channels.Index(), channel =>
    {
        json.WriteString("name", plan.ChannelNames[channel.Index]);
        json.WriteString("signals", plan.SignalsOf(channel.Index));
        json.WriteNumber("width", channel.Item.Width);
        json.WriteNumber("lookahead", channel.Item.Preloaded.Length);
        json.WriteNumber("least_depth", plan.Least.Depths[channel.Index]);
        json.WriteNumber("depth", plan.Job.ShapeOf(channel.Item).Depth);
        json.WriteNumber("latency_seconds", plan.Model.Timing.Latencies[channel.Index] / 1e9);
        json.WriteNumber("slack_seconds", plan.Slacks[channel.Index] / 1e9);
        if (!plan.Changes.IsEmpty)
        {
            json.WriteNumber("change_share", plan.Changes[channel.Index]);
        }
    });

    private static void WritePrediction(Utf8JsonWriter json, double rate, Prediction prediction)
    {
        json.WriteNumber("predicted_cycles_per_second", rate);
        json.WriteString("limited_by", KeyOf(prediction.Bottleneck));
    }

    private static string KeyOf(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());
}
