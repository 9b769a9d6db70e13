using System.Text.Json;
using Emu.Cli.Reports;
using Emu.Fpga.Mapping;
using Emu.Fpga.Platforms;

namespace Emu.Cli.Platforms;

/// <summary>The fields that a platform adds to the summary.</summary>
internal static class PlatformJson
{
    public static void Write(Utf8JsonWriter json, Sweep sweep)
    {
        Write(json, sweep.Chosen.Plan!, measured: null);
        json.WriteObjects("trials", sweep.Trials, trial =>
        {
            json.WriteNumber("devices", trial.Devices);
            json.WriteNumber("link_pins", trial.LinkPins);
            json.WriteBoolean("fits", trial.Plan is not null);
            if (trial.Plan is { } plan)
            {
                WriteRate(json, plan);
                json.WriteNumber("utilisation", plan.Fullest);
                json.WriteBoolean("is_trade_off", sweep.IsTradeOff(trial));
            }
            else
            {
                json.WriteString("obstacle", trial.Obstacle!.Message);
            }
        });
    }

    public static void Write(Utf8JsonWriter json, PlatformPlan plan, double? measured)
    {
        json.WriteString("platform", plan.Platform.Name);
        WriteRate(json, plan);
        if (measured is { } cycles)
        {
            json.WriteNumber("measured_host_cycles", cycles);
        }

        json.WriteObjects("devices", plan.Platform.Devices.Index(), entry =>
        {
            var (number, device) = entry;
            json.WriteString("name", device.Name);
            json.WriteNumber("utilisation", plan.UtilisationOf(number));
            json.WriteString("scarcest", Footprint.Keys[plan.Used[number].ScarcestIn(device.Capacity)]);
            foreach (var (resource, key) in Footprint.Keys.Index())
            {
                json.WriteNumber(key, plan.Used[number][resource]);
            }

            WriteList(json, "instances", PlatformText.PathsOf(plan, number));
            WriteList(json, "refinements", plan.Machines[number].Applied);
        });
        WriteList(json, "software", PlatformText.PathsOf(plan, plan.Machines.Length));
    }

    private static void WriteRate(Utf8JsonWriter json, PlatformPlan plan)
    {
        json.WriteNumber("predicted_cycles_per_second", plan.CyclesPerSecond);
        json.WriteNumber("predicted_host_cycles", plan.HostCycles);
    }

    private static void WriteList(Utf8JsonWriter json, string key, IEnumerable<string> items)
    {
        json.WriteStartArray(key);
        foreach (string item in items)
        {
            json.WriteStringValue(item);
        }

        json.WriteEndArray();
    }
}
