using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Farm.Suites;

/// <summary>Finds programs. <c>*</c> and <c>?</c> match within one name, and <c>**</c> stands for any number of folders.</summary>
internal static class Globs
{
    private static readonly EnumerationOptions Here = new() { MatchCasing = MatchCasing.CaseSensitive };

    /// <summary>A link could lead back to its own folder.</summary>
    private static readonly EnumerationOptions Below = new()
    {
        RecurseSubdirectories = true,
        AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
    };

    /// <summary>
    /// Each path starts as the pattern does. Each stem is the file's name without its extension, after the folders that wildcards chose.
    /// </summary>
    public static List<(string Path, string Stem)> Find(Setting pattern)
    {
        try
        {
            return Search(pattern) is [_, ..] files ? files : throw new RefusalException(FarmDiagnostics.NoPrograms(pattern));
        }
        catch (Exception cause) when (FileFailure.Is(cause))
        {
            throw new RefusalException(FarmDiagnostics.CannotSearch(pattern, FileFailure.ReasonOf(cause)));
        }
    }

    private static List<(string Path, string Stem)> Search(Setting pattern)
    {
        string text = pattern.Context.Expand(pattern.Value, pattern.Span, bareToo: true).Replace('\\', '/');
        string fixedPart = text[..(text.LastIndexOf('/', FirstWildcard(text)) + 1)];
        string root = pattern.Context.FullPath((pattern with { Value = fixedPart + "." }).AsPath());
        IEnumerable<string> found = Directory.Exists(root) ? [root] : [];
        string[] steps = text[fixedPart.Length..].Split('/', StringSplitOptions.RemoveEmptyEntries);
        if (steps is [.., "**"])
        {
            steps = [.. steps, "*"];
        }

        foreach (string step in steps.SkipLast(1))
        {
            found = found.SelectMany(folder => step == "**"
                ? Directory.EnumerateDirectories(folder, "*", Below).Prepend(folder)
                : Directory.EnumerateDirectories(folder, step, Here));
        }

        return found
            .SelectMany(folder => steps.TakeLast(1).SelectMany(name => Directory.EnumerateFiles(folder, name, Here)))
            .Select(file => Path.GetRelativePath(root, file))
            .Distinct()
            .Order(StringComparer.Ordinal)
            .Select(file => (fixedPart + file, Path.ChangeExtension(file, null)))
            .ToList();
    }

    private static int FirstWildcard(string text) => text.AsSpan().IndexOfAny('*', '?') is >= 0 and var index ? index : text.Length - 1;
}
