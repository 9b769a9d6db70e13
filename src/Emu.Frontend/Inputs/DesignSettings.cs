using System.Text.RegularExpressions;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Inputs;

/// <summary>Checks the settings that describe a design, and gathers them in a <see cref="DesignSpec"/>.</summary>
internal static partial class DesignSettings
{
    /// <summary>The design that a design file, or sources with simulator flags, describe.</summary>
    public static DesignSpec Read(IEnumerable<string> arguments, string workingDirectory) =>
        ToSpec(Settings.Read(arguments, DesignFlags.All, workingDirectory));

    public static DesignSpec ToSpec(Settings settings)
    {
        var includes = settings.FlagsThenFile(DesignFlags.Include).Select(folder => folder.AsPath()).ToList();
        var libraries = settings.FlagsThenFile(DesignFlags.LibraryDirectory).Select(folder => folder.AsPath()).ToList();
        string[] searched = [.. includes, .. libraries];
        var spec = new DesignSpec
        {
            WorkingDirectory = settings.WorkingDirectory,
            Sources = FindFiles(settings.FileThenFlags(DesignFlags.Source), searched),
            Top = settings.Last(DesignFlags.Top)?.Value,

            // As in Verilator, both kinds of folder serve both searches.
            IncludeDirectories = [.. searched.Distinct()],
            LibraryDirectories = [.. libraries.Union(includes)],
            LibraryFiles = FindFiles(settings.FlagsThenFile(DesignFlags.LibraryFile), searched),
            LibraryExtensions = [.. settings.FlagsThenFile(DesignFlags.LibraryExtension).Select(ending => ending.Value).Distinct()],
            Defines = ByName(settings, DesignFlags.Define).ToImmutableDictionary(MacroName, define => define.AsPair().Value),
            Parameters = ByName(settings, DesignFlags.Parameter).ToImmutableDictionary(NameOf, ParameterValue),
            Clocks = [.. ByName(settings, DesignFlags.Clock).Select(ToClock)],
            Resets = [.. ByName(settings, DesignFlags.Reset).Select(ToReset)],
            NativeYosys = settings.Last(DesignFlags.Yosys)?.Value,
            Plusargs = [.. settings.FlagsThenFile(DesignFlags.Plusarg).Select(ToPlusarg)],
            ImageDirectories = settings.DesignFile is { } file ? [Path.GetDirectoryName(file) is [_, ..] folder ? folder : "."] : [],
            Init = settings.Last(DesignFlags.Init) is { } init ? ToInit(init) : new InitPolicy(InitKind.Zero),
            Seed = settings.Last(DesignFlags.Seed)?.AsSeed() ?? 0,
        };
        return spec.Sources.IsEmpty ? throw new RefusalException(InputDiagnostics.NoSources()) : spec;
    }

    /// <summary>The last setting of each name, at the place of its first.</summary>
    public static IEnumerable<Setting> ByName(Settings settings, Option option) =>
        settings.FileThenFlags(option).GroupBy(NameOf).Select(group => group.Last());

    private static string NameOf(Setting setting) =>
        setting.AsPair().Name is [_, ..] name ? name : throw setting.Refuse(setting.Option.Value);

    /// <summary>A file named twice is read once, since lists often share a package.</summary>
    private static ImmutableArray<string> FindFiles(IEnumerable<Setting> files, string[] folders) =>
    [
        .. files.Select(file => (file.Context, Path: FindFile(file, folders)))
            .DistinctBy(found => found.Context.FullPath(found.Path))
            .Select(found => found.Path),
    ];

    private static string FindFile(Setting file, string[] folders)
    {
        string path = file.AsPath();
        if (Path.GetExtension(path) is ".f" or ".c" or ".cc" or ".cpp" or ".vlt" or ".vhd" or ".vhdl")
        {
            throw new RefusalException(InputDiagnostics.NotVerilog(path, file.Span));
        }

        return folders.Select(folder => Path.Combine(folder, path))
            .Prepend(path)
            .FirstOrDefault(candidate => File.Exists(file.Context.FullPath(candidate)))
            ?? throw new RefusalException(InputDiagnostics.MissingFile("source file", path, file));
    }

    private static string MacroName(Setting define) =>
        Macro().IsMatch(NameOf(define)) ? NameOf(define) : throw define.Refuse("NAME or NAME=VALUE, where NAME is an identifier");

    private static string ParameterValue(Setting parameter)
    {
        if (parameter.AsPair().Value is not [_, ..] value)
        {
            throw parameter.Refuse("NAME=VALUE");
        }

        if (FileName().IsMatch(value))
        {
            throw new RefusalException(InputDiagnostics.UnquotedString(parameter));
        }

        return value.StartsWith("0x", StringComparison.OrdinalIgnoreCase) && Setting.ParseNumber(value) is { } number ? Literal(number) : value;
    }

    /// <summary>Signed, as a plain Verilog number is, unless that would make it negative.</summary>
    private static string Literal(ulong number) => number switch
    {
        <= int.MaxValue => $"32'sh{number:x}",
        <= uint.MaxValue => $"32'h{number:x}",
        <= long.MaxValue => $"64'sh{number:x}",
        _ => $"64'h{number:x}",
    };

    private static string ToPlusarg(Setting plusarg) =>
        plusarg.Name == plusarg.Option.Key && plusarg.Value.StartsWith('+') ? plusarg.Value[1..] : plusarg.Value;

    private static ClockSpec ToClock(Setting clock) => clock.AsPair() switch
    {
        (var name, null) => new ClockSpec(name, null),
        var (name, text) when Setting.ParseNumber(text) is ulong period and > 0 and <= long.MaxValue => new ClockSpec(name, (long)period),
        _ => throw clock.Refuse("NAME or NAME=PERIOD, where PERIOD is a whole number of the design's time units, as in clk=10"),
    };

    private static ResetSpec ToReset(Setting reset) =>
        reset.AsPair().Value?.Split(':') is [("0" or "1") and var level, var text] && Setting.ParseNumber(text) is ulong cycles and <= long.MaxValue
            ? new ResetSpec(NameOf(reset), level == "1", (long)cycles)
            : throw reset.Refuse("NAME=LEVEL:CYCLES, as in rst=1:4 or rst_n=0:4");

    private static InitPolicy ToInit(Setting init) => init.Value.Split(':') switch
    {
        ["zero"] => new InitPolicy(InitKind.Zero),
        ["ones"] => new InitPolicy(InitKind.Ones),
        ["random", var text] when Setting.ParseNumber(text) is { } seed => new InitPolicy(InitKind.Random, seed),
        _ => throw init.Refuse("zero, ones or random:SEED"),
    };

    /// <summary>An identifier, with the arguments of a function-like macro.</summary>
    [GeneratedRegex(@"^[A-Za-z_][A-Za-z0-9_$]*(\([A-Za-z0-9_, ]*\))?\z")]
    private static partial Regex Macro();

    /// <summary>A path whose quotes the shell or YAML took away.</summary>
    [GeneratedRegex(@"^[\w./ -]+\.[A-Za-z]\w*\z")]
    private static partial Regex FileName();
}
