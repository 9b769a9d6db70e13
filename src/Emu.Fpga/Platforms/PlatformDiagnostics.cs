using Emu.Frontend.Inputs;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Runtime.Reporting;

namespace Emu.Fpga.Platforms;

/// <summary>Platform files, and designs that do not fit their platforms: EMU1600 to EMU1619.</summary>
internal static class PlatformDiagnostics
{
    public static Diagnostic UnknownPlatform(string name, IEnumerable<string> shipped) =>
        Diagnostic.Error(1600, $"there is no platform named '{name}'", $"name one of {string.Join(", ", shipped)}, or give a platform file");

    public static Diagnostic UnknownKey(string key, IEnumerable<string> keys, SourceSpan span) => Diagnostic.Error(
        1601, $"unknown key '{InputDiagnostics.Visible(key)}' in the platform file", $"the nearest is '{Spelling.Nearest(key, keys)}'", new Place(span));

    public static Diagnostic MissingKey(string key, SourceSpan span) =>
        Diagnostic.Error(1602, $"the platform file has no '{key}' here", "configs/platforms has examples", new Place(span));

    public static Diagnostic BadValue(string key, string? value, string expected, SourceSpan span) => Diagnostic.Error(
        1603, $"{key} cannot be {(value is null ? "that" : $"'{InputDiagnostics.Visible(value)}'")}", $"give {expected}", new Place(span));

    public static Diagnostic DoesNotFit(Platform platform, string resource, string excess, string instance, long taken) => Diagnostic.Error(
        1604,
        $"the design does not fit {Part(platform)}, for lack of {resource}: {excess}\n  '{instance}' takes the most: {taken:N0} {resource}",
        $"use more or larger devices, or keep an instance in software with --place '{instance}={Platform.Software}'");

    public static Diagnostic TooFewPins(Platform platform, string reason) => Diagnostic.Error(
        1605,
        $"the design does not fit {Part(platform)}, for lack of pins: {reason}",
        "each channel needs a way of links, and two pins on each of them");

    public static Diagnostic TooFewInstances(Platform platform) => Diagnostic.Error(
        1606, $"the design has too few large instances to use {Part(platform)}", "use fewer devices: a module is never split");

    public static Diagnostic Lacks(Platform platform, string what, string remedy) =>
        Diagnostic.Error(1607, $"the platform '{platform.Name}' cannot run a design, since its file names no {what}", remedy);

    public static Diagnostic NotWithPlatform(string flag) => Diagnostic.Error(
        1608, $"{flag} does not go with --platform", "a platform chooses its own cut, and its bitstreams have no probes and no state access");

    public static Diagnostic NeedsPlatform(string flag) => Diagnostic.Error(1609, $"{flag} needs --platform", "name a platform, or leave it out");

    private static string Part(Platform platform) => $"{Quantity.Count(platform.Devices.Length, "device")} of '{platform.Name}'";
}
