using System.Text.RegularExpressions;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Inputs;

/// <summary>Where a setting was written, which decides what its paths mean.</summary>
internal sealed partial record InputContext(string WorkingDirectory, Func<string, string?> Variables)
{
    /// <summary>Where relative paths start, itself absolute or relative to the working directory.</summary>
    public string Folder { get; init; } = "";

    /// <summary>Whether the setting comes from a design file, or from a list that one names.</summary>
    public bool InDesignFile { get; init; }

    public string FullPath(string resolved) => Path.GetFullPath(resolved, WorkingDirectory);

    /// <summary>Makes a path absolute or relative to the working directory, and as short as it can safely be.</summary>
    public string Resolve(string path, SourceSpan span)
    {
        if (path.Contains('\0', StringComparison.Ordinal))
        {
            throw new RefusalException(InputDiagnostics.NotText(span));
        }

        // The shell has already expanded what stands on the command line.
        if (span.File is not null && !Exists(path))
        {
            path = Expand(path, span, bareToo: true).Replace('\\', '/');
        }

        return Shorten(Path.Combine(Folder, path));
    }

    /// <summary>Replaces <c>${NAME}</c> and <c>$(NAME)</c>; also <c>$NAME</c> where that cannot be a Verilog system task.</summary>
    public string Expand(string text, SourceSpan span, bool bareToo)
    {
        if (!text.Contains('$', StringComparison.Ordinal))
        {
            return text;
        }

        return Variable().Replace(text, match =>
        {
            string name = match.Groups["name"].Value;
            bool bare = match.Length == name.Length + 1;
            return bare && !bareToo
                ? match.Value
                : Variables(name) ?? throw new RefusalException(InputDiagnostics.UnsetVariable(name, span));
        });
    }

    private bool Exists(string path) => Path.Exists(FullPath(Path.Combine(Folder, path)));

    /// <summary>Removes <c>.</c> and <c>..</c> as the system would: .NET alone lets <c>..</c> cancel a symbolic link.</summary>
    private string Shorten(string path)
    {
        string walked = Path.GetPathRoot(path) ?? "";
        foreach (string step in path[walked.Length..].Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            walked = step switch
            {
                "." => walked,
                ".." => ParentOf(walked),
                _ => Path.Combine(walked, step),
            };
        }

        return walked.Length > 0 ? walked : ".";
    }

    private string ParentOf(string folder)
    {
        if (folder.Length == 0 || Path.GetFileName(folder) == "..")
        {
            return Path.Combine(folder, "..");
        }

        var entry = new DirectoryInfo(FullPath(folder));
        if (entry.Exists && entry.ResolveLinkTarget(returnFinalTarget: true) is { } target)
        {
            folder = Path.TrimEndingDirectorySeparator(target.FullName);
        }

        return Path.GetDirectoryName(folder) ?? folder;
    }

    [GeneratedRegex(@"\$(\{(?<name>\w+)\}|\((?<name>\w+)\)|(?<name>[A-Za-z_][A-Za-z0-9_]*))")]
    private static partial Regex Variable();
}
