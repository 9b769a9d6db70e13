using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Inputs;

/// <summary>Mistakes in flags, file lists and design files: EMU0100 to EMU0149, and EMU0449 for a plan in place of a design.</summary>
internal static class InputDiagnostics
{
    public static Diagnostic UnknownFlag(string flag, SourceSpan span, IEnumerable<Option> options)
    {
        var flags = options.Select(option => option.Flag).Where(known => known.StartsWith('-'));
        return Error(100, $"unknown flag '{flag}'", $"the nearest is '{Spelling.Nearest(flag, flags)}'; --help lists them all", span);
    }

    public static Diagnostic MissingValue(Word flag, Option option) =>
        Error(101, $"{flag.Text} needs a value", $"write {flag.Text} {option.Value}", flag.Span);

    public static Diagnostic BadValue(Setting setting, string expected) =>
        Error(102, $"{setting.Name} cannot be '{setting.Value}'", $"give {expected}", setting.Span);

    public static Diagnostic NoSources() =>
        Error(103, "no sources were given", "name Verilog files, a file list with -f, or a YAML design file with 'sources'", default);

    public static Diagnostic MissingFile(string kind, string path, Setting setting)
    {
        string full = setting.Context.FullPath(path);
        return Directory.Exists(full)
            ? Unreadable(kind, path, "it is a folder", setting.Span)
            : Error(104, $"cannot find the {kind} '{path}'", WhereItMightBe(path, full, setting), setting.Span);
    }

    public static Diagnostic Unreadable(string kind, string path, string reason, SourceSpan span) =>
        Error(105, $"cannot read the {kind} '{path}': {reason}", "name a file that you can read", span);

    public static Diagnostic NotText(SourceSpan span) =>
        Error(106, "found a NUL character where text should be", "save the file as text, in UTF-8, UTF-16 or Latin-1", span);

    public static Diagnostic NotVerilog(string path, SourceSpan span)
    {
        string help = Path.GetExtension(path) switch
        {
            ".f" => $"for a file list, write -f {path}, or -F {path} if its paths start from its own folder",
            ".vhd" or ".vhdl" => "convert VHDL to Verilog first",
            _ => "leave it out: Emu drives the design itself, with --clock and --reset",
        };
        return Error(107, $"'{path}' is not a Verilog source", help, span);
    }

    public static Diagnostic UnsetVariable(string name, SourceSpan span) =>
        Error(108, $"the environment variable {name} is not set", $"set it first, with export {name}=...", span);

    public static Diagnostic Unclosed(string what, SourceSpan span) =>
        Error(109, $"a {what} in a file list is never closed", $"close the {what}", span);

    public static Diagnostic ListsTooLong(int words, int lists, SourceSpan span) =>
        Error(120, $"the file lists come to more than {words:N0} words or {lists:N0} lists", "name each list once", span);

    public static Diagnostic ListCycle(string path, IEnumerable<Setting> chain) =>
        Diagnostic.Error(
            110,
            $"the file list '{path}' includes itself",
            "remove one of these lines",
            chain.Where(list => list.Span.File is not null).Select(list => new Place(list.Span, $"{list.Name} {list.Value}")).Distinct());

    public static Diagnostic UnquotedString(Setting parameter)
    {
        var (name, value) = parameter.AsPair();
        string quoted = parameter.Name == parameter.Option.Key ? $"{name}: '\"{value}\"'" : $"-G{name}='\"{value}\"'";
        return Error(111, $"the value of parameter {name} is not Verilog", $"a string keeps its double quotes: write {quoted}", parameter.Span);
    }

    public static Diagnostic TwoDesignFiles(string first, string second, SourceSpan span) =>
        Error(112, $"two design files were given: '{first}' and '{second}'", "give one, and override it with flags", span);

    public static Diagnostic BadYaml(string kind, string reason, SourceSpan span) =>
        Error(113, $"the {kind} is not valid: {reason.TrimEnd('.')}", "write one 'key: value' to a line, and indent with spaces", span);

    public static Diagnostic UnknownKey(string key, SourceSpan span, IEnumerable<string> keys) =>
        Error(114, $"unknown key '{key}' in the design file", $"the nearest is '{Spelling.Nearest(key, keys)}'", span);

    public static Diagnostic NotOneValue(string key, string found, SourceSpan span) =>
        Error(115, $"{key} takes a plain value here, not a {found}", "put a value that holds brackets or ': ' in quotes", span);

    public static Diagnostic UnknownVersion(string version, SourceSpan span) =>
        Error(116, $"the design file is of version {version}", $"this Emu reads version {DesignFile.Version}", span);

    public static Diagnostic PlanAsDesign(string path) =>
        Error(449, $"'{path}' is a plan file, not a design file", $"name the design, and then: --plan {path}", default);

    private static string WhereItMightBe(string path, string full, Setting setting)
    {
        if (path.AsSpan().ContainsAny('*', '?'))
        {
            return "wildcards are not expanded here: name each file, or search a folder with -y";
        }

        if (Path.GetDirectoryName(setting.Span.File) is [_, ..] list && File.Exists(setting.Context.FullPath(Path.Combine(list, path))))
        {
            return $"it is beside the list: read '{setting.Span.File}' with -F instead of -f";
        }

        string? folder = Path.GetDirectoryName(full);
        var siblings = Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder, "*" + Path.GetExtension(full), new EnumerationOptions()).Select(file => Path.GetFileName(file))
            : [];
        return Spelling.Nearest(Path.GetFileName(full), siblings.Order(StringComparer.Ordinal)) is { } nearest
            ? $"the nearest in that folder is '{nearest}'"
            : $"Emu looked for {full}";
    }

    private static Diagnostic Error(int code, string message, string help, SourceSpan span) =>
        Diagnostic.Error(code, Visible(message), Visible(help), span.File is null ? [] : [new Place(span)]);

    /// <summary>A character that cannot be seen is often the mistake, and must not act on the terminal.</summary>
    public static string Visible(string text) =>
        string.Concat(text.Select(letter =>
            char.IsControl(letter) || letter is '\u00A0' or '\u200B' or '\uFEFF' ? $"\\u{(int)letter:x4}" : $"{letter}"));
}
