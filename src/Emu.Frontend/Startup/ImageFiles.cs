using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Startup;

/// <summary>The text of a memory image, and its path as messages show it.</summary>
internal sealed record ImageFile(string Path, string Text);

/// <summary>Finds and reads memory images, each once however many instances load it.</summary>
internal sealed class ImageFiles(DesignSpec spec, IReporter reporter)
{
    private readonly Dictionary<string, ImageFile> read = [];

    public ImageFile Open(string name, SourceSpan call)
    {
        if (!read.TryGetValue(name, out var file))
        {
            string path = spec.ImageDirectories.Prepend("")
                .Select(folder => Path.Combine(folder, name))
                .FirstOrDefault(candidate => File.Exists(Path.Combine(spec.WorkingDirectory, candidate)))
                ?? throw new RefusalException(SourceDiagnostics.MissingImage(name, call));
            read[name] = file = new ImageFile(path, SourceText.Read(path, spec.WorkingDirectory));
            if (string.IsNullOrWhiteSpace(file.Text))
            {
                reporter.Report(SourceDiagnostics.EmptyImage(path, call));
            }
        }

        return file;
    }
}
