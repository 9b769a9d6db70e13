using Emu.Frontend.Inputs;
using Emu.Runtime.Checkers;

namespace Emu.Cli.Commands;

/// <summary>Reads the declarations of checkers. Each is words between commas, and those with <c>=</c> are options.</summary>
internal static class CheckerSettings
{
    public static ImmutableArray<CheckerSpec> ToCheckers(Settings settings)
    {
        ImmutableArray<string> resets =
        [
            .. DesignSettings.ByName(settings, DesignFlags.Reset)
                .Select(reset => reset.AsPair())
                .Select(reset => $"{(reset.Value is ['0', ..] ? "!" : "")}{CheckerSpec.Top}{reset.Name}"),
        ];
        return
        [
            .. settings.FileThenFlags(StimulusFlags.CheckRvfi).Select(core => ToRetirement(core, resets)),
            .. DesignSettings.ByName(settings, StimulusFlags.CheckHandshake).Select(handshake => ToHandshake(handshake, resets)),
        ];
    }

    private static CheckerSpec ToRetirement(Setting setting, ImmutableArray<string> resets)
    {
        const string Form = "PATH, and then any of stutter=CYCLES, sleep=SIGNAL, clock=SIGNAL and reset=SIGNAL, with commas between";
        var (words, options) = Split(setting, setting.Value, ["sleep"], Form);
        return words is [var path]
            ? Complete(new RetirementSpec { Scope = path == "." ? "" : path, Sleep = options.GetValueOrDefault("sleep") }, setting, options, resets)
            : throw setting.Refuse(Form);
    }

    private static CheckerSpec ToHandshake(Setting setting, ImmutableArray<string> resets)
    {
        const string Form = "NAME=VALID,READY, and then any data signals, scope=PATH, stutter=CYCLES, clock=SIGNAL and reset=SIGNAL";
        var (name, value) = setting.AsPair();
        var (words, options) = Split(setting, value ?? "", ["scope"], Form);
        return words is [var valid, var ready, .. var data]
            ? Complete(new HandshakeSpec(name, valid, ready, [.. data]) { Scope = options.GetValueOrDefault("scope", "") }, setting, options, resets)
            : throw setting.Refuse(Form);
    }

    private static (string[] Words, Dictionary<string, string> Options) Split(Setting setting, string text, string[] ownOptions, string form)
    {
        string[] known = [.. ownOptions, "stutter", "clock", "reset"];
        var parts = (setting with { Value = text }).AsList().Select(part => part.Split('=', 2, StringSplitOptions.TrimEntries)).ToList();
        var options = new Dictionary<string, string>();
        return parts.Where(part => part.Length == 2).All(option => known.Contains(option[0]) && options.TryAdd(option[0], option[1]))
            ? ([.. parts.Where(part => part.Length == 1).Select(part => part[0])], options)
            : throw setting.Refuse(form);
    }

    private static CheckerSpec Complete(CheckerSpec spec, Setting setting, Dictionary<string, string> options, ImmutableArray<string> resets) => spec with
    {
        Span = setting.Span,
        Clock = options.GetValueOrDefault("clock"),
        Resets = options.TryGetValue("reset", out string? reset) ? [reset] : resets,
        Stutter = options.TryGetValue("stutter", out string? bound)
            ? (setting with { Name = "stutter", Value = bound }).AsNumber(0)
            : null,
    };
}
