using Emu.Cli.Commands;
using Emu.Cli.Reports;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Installation;

internal sealed class InitCommand : ICommand
{
    private const string UsualFile = "emu.yaml";
    private const string ExamplePrefix = "example/";

    private static readonly Option Out = new("--out", null, "FILE.yaml", ValueShape.Text, $"The design file to write (default: {UsualFile})");

    private static readonly Option Copy = new("--example", null, "DIR", ValueShape.Text, "Copy the example SoC and its design files there instead");

    public string Name => "init";

    public string Operands => "SOURCES";

    public string Purpose => "Write a design file for your sources, or a copy of the example";

    public string Description =>
        "Loads the sources, finds the top and its resets, and writes a design file that does what the flags do.\nIt never replaces a file.";

    public string Example => "emu init -F rtl/files.f";

    public ImmutableArray<OptionGroup> Groups { get; } = [new("Output", [Out, Copy]), new("Design", DesignFlags.All)];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        var settings = this.ReadSettings(arguments, session);
        if (settings.Last(Copy) is { } folder)
        {
            if (Groups.SelectMany(group => group.Options).Count(settings.Has) != 1)
            {
                throw folder.Refuse("it no sources and no other flag");
            }

            CopyExample(folder, session);
        }
        else
        {
            Describe(settings, session);
        }

        return ExitStatus.Success;
    }

    private static void Describe(Settings settings, Session session)
    {
        var named = settings.Last(Out);
        string path = named?.AsPath() ?? UsualFile;
        if (Path.GetExtension(path) is not (".yaml" or ".yml"))
        {
            throw named!.Refuse("a name that ends in .yaml");
        }

        RefuseToReplace(Path.GetFullPath(path, session.WorkingDirectory), path);
        string full = OutputFile.Check(Out.Flag, path, [], session.WorkingDirectory);
        var spec = DesignSettings.ToSpec(settings);
        var draft = new DesignDraft(settings, spec, DesignLoader.Load(spec, session.Cache, session.Screen, session.Cancellation));
        File.WriteAllText(full, draft.ToYaml(Path.GetDirectoryName(full)!));
        session.Print(string.Join('\n', [$"Wrote {path}.", .. draft.Remarks, $"Try it with: emu run {path} --cycles 1000"]));
    }

    private static void CopyExample(Setting folder, Session session)
    {
        var assembly = typeof(InitCommand).Assembly;
        var files = assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(ExamplePrefix, StringComparison.Ordinal))
            .Select(name => (Resource: name, Path: Path.Combine(folder.AsPath(), name[ExamplePrefix.Length..])))
            .ToList();
        files.ForEach(file => RefuseToReplace(folder.Context.FullPath(file.Path), file.Path));
        foreach (var (resource, path) in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder.Context.FullPath(path))!);
            using var copy = new FileStream(folder.Context.FullPath(path), FileMode.CreateNew);
            using var original = assembly.GetManifestResourceStream(resource)!;
            original.CopyTo(copy);
        }

        session.Print($"Wrote {files.Count} files. Try them with: emu run {Path.Combine(folder.AsPath(), "configs/soc4.yaml")}");
    }

    private static void RefuseToReplace(string full, string shown)
    {
        if (Path.Exists(full))
        {
            throw new RefusalException(CommandDiagnostics.AlreadyThere(shown));
        }
    }
}
