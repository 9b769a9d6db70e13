using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Frontend.Yosys;

/// <summary>Has Yosys and slang turn the rewritten text into a JSON netlist.</summary>
/// <remarks>No pass follows <c>read_slang</c>: one that optimises would treat uninitialised state as free to choose.</remarks>
internal sealed class Elaborator(IYosys yosys, ElaborationText text, string top, ImmutableArray<string> hostModules)
{
    private const string MessagesFile = "messages.json";
    private const string NetlistFile = "netlist.json";

    /// <summary>Limits are raised to where memory would run out first. Without --ignore-timing, slang refuses every delay that is left.</summary>
    private const string Options = "-j1 --single-unit --compat vcs --no-synthesis-define --no-default-translate-off-format "
        + "--unroll-limit 300000 --max-constexpr-steps 100000000 --max-parse-depth 16384 --error-limit 10";

    /// <summary>The options to try first. They elaborate identical instances once, but refuse hierarchical references.</summary>
    private const string HierarchyOptions = "--best-effort-hierarchy --disable-instance-caching=false";

    /// <exception cref="RefusalException">slang finds the design wrong, or not synthesisable.</exception>
    public byte[] Run(CancellationToken cancellation)
    {
        using var folder = new TemporaryFolder("yosys");
        File.WriteAllBytes(folder[ElaborationText.FileName], text.Bytes);
        var (result, messages) = Attempt(folder.Path, $"{HierarchyOptions} -D {InoutPorts.DirectionMacro}=inout", cancellation);
        if (!result.Succeeded && messages.MayPassFlat && !result.RanOutOfMemory && !result.RanOutOfStack)
        {
            (result, messages) = Attempt(folder.Path, $"-D {InoutPorts.DirectionMacro}=input", cancellation);
        }

        if (result.Succeeded)
        {
            return File.ReadAllBytes(folder[NetlistFile]);
        }

        throw messages.Errors(result.Errors) is { Count: > 0 } errors
            ? new RefusalException(errors)
            : new InfrastructureException(Explain(result));
    }

    private Diagnostic Explain(YosysResult failure) => failure switch
    {
        { RanOutOfStack: true } => SourceDiagnostics.YosysOutOfStack(failure.Errors.Trim()),
        { RanOutOfMemory: true } =>
            SourceDiagnostics.YosysOutOfMemory(failure.Errors.Trim(), yosys is EmbeddedYosys, RegisterArrays.UsesIn(text.Units)),
        _ => SourceDiagnostics.YosysFailed(failure.Errors.Trim()),
    };

    /// <summary>These names are the only text of the user's in a command, so they must be plain identifiers.</summary>
    private static string Plain(string module) => module.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_')
        ? module
        : throw new RefusalException(SourceDiagnostics.Unsupported($"the name '{module}' for a top or a host model", "use letters, digits and _", default));

    private (YosysResult, SlangMessages) Attempt(string folder, string hierarchy, CancellationToken cancellation)
    {
        string blackBoxes = string.Concat(hostModules.Select(module => $" --blackboxed-module {Plain(module)}"));
        string read = $"read_slang {Options} {hierarchy} --top {Plain(top)}{blackBoxes} --diag-json {MessagesFile} {ElaborationText.FileName}";
        var result = yosys.Run(folder, [read, $"write_json {NetlistFile}"], cancellation);
        return (result, SlangMessages.Read(Path.Combine(folder, MessagesFile), text));
    }
}
