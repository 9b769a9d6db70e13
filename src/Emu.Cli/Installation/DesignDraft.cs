using System.Text.RegularExpressions;
using Emu.Cli.Reports;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Netlists;

namespace Emu.Cli.Installation;

/// <summary>The design file for some settings, with the top that they lead to, and resets guessed from the names of its inputs.</summary>
internal sealed partial class DesignDraft(Settings settings, DesignSpec spec, Netlist design)
{
    private const int ResetCycles = 4;

    private readonly InputPort[] resets = spec.Resets.IsEmpty ? [.. design.Inputs.Where(port => port.Width == 1 && Reset().IsMatch(port.Name))] : [];

    /// <summary>What the user should check.</summary>
    public IEnumerable<string> Remarks =>
    [
        .. resets.Select(port => $"'{port.Name}' is taken for a reset, active {(LevelOf(port) == 1 ? "high" : "low")}, for {ResetCycles} cycles."),
        .. design.Inputs.Except(resets).Select(port => $"'{port.Name}'").ToList() is [_, ..] idle
            ? [$"These inputs stay at 0 until you drive them with 'inputs' or 'replay': {string.Join(", ", idle)}."]
            : Array.Empty<string>(),
    ];

    /// <summary>For a file in this folder.</summary>
    public string ToYaml(string folder)
    {
        var lines = new List<string> { $"{DesignFile.VersionKey}: {DesignFile.Version}" };
        foreach (var option in DesignFlags.All.Where(option => option.Key is not null))
        {
            if (ValuesOf(option, folder).Select(YamlText.Quote).ToList() is [_, ..] values)
            {
                lines.Add(YamlText.Entry(option, values));
            }
        }

        return string.Join('\n', lines) + '\n';
    }

    private static int LevelOf(InputPort reset) => ActiveLow().IsMatch(reset.Name) ? 0 : 1;

    private IEnumerable<string> ValuesOf(Option option, string folder)
    {
        return option switch
        {
            _ when option == DesignFlags.Source => spec.Sources.Select(Relative),
            _ when option == DesignFlags.LibraryFile => spec.LibraryFiles.Select(Relative),
            _ when option == DesignFlags.Top => [design.Scopes[0].Module],
            _ when option == DesignFlags.Reset && resets.Length > 0 => resets.Select(port => $"{port.Name}={LevelOf(port)}:{ResetCycles}"),
            _ when option == DesignFlags.Include || option == DesignFlags.LibraryDirectory =>
                settings.FlagsThenFile(option).Select(setting => Relative(setting.AsPath())),
            _ when option == DesignFlags.Plusarg => spec.Plusargs,
            _ => settings.FileThenFlags(option).Select(setting => setting.Value),
        };

        string Relative(string path) => Path.GetRelativePath(folder, Path.GetFullPath(path, settings.WorkingDirectory));
    }

    [GeneratedRegex(@"(\A|_)(n|a|h|p|s|sys)?(rst|reset)(n|b|ni)?(_|\z)", RegexOptions.IgnoreCase)]
    private static partial Regex Reset();

    [GeneratedRegex(@"(\A|_)n_?(rst|reset)|(rst|reset)(n|b|ni)(_|\z)|_(n|ni|l|b)(_i)?\z", RegexOptions.IgnoreCase)]
    private static partial Regex ActiveLow();
}
