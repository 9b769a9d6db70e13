namespace Emu.Netlists.Storage;

/// <summary>Finds the programs that Emu can use.</summary>
internal static class SearchPath
{
    /// <summary>A name with a slash is a path. Any other is looked for in the folders of <c>PATH</c>.</summary>
    public static FileInfo? Find(string name, string workingDirectory = "")
    {
        string[] folders = name.Contains('/', StringComparison.Ordinal)
            ? [""]
            : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        return folders.Select(folder => new FileInfo(Path.Combine(workingDirectory, folder, name))).FirstOrDefault(file => file.Exists);
    }
}
