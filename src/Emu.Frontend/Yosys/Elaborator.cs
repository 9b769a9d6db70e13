using Emu.Frontend.Lowering;
using Emu.Frontend.Sources;
using Emu.Frontend.Tasks;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Yosys;

/// <summary>Has Yosys and slang turn the rewritten text into a JSON netlist.</summary>
internal sealed class Elaborator(IYosys yosys, ElaborationText text, string top, ImmutableArray<string> hostModules)
{
    private const string MessagesFile = "messages.json";
    private const string NetlistFile = "netlist.json";

    /// <summary>Limits are raised to where memory would run out first. Without --ignore-timing, slang refuses every delay that is left.</summary>
    private const string Options = "-j1 --single-unit --compat vcs --no-synthesis-define --no-default-translate-off-format "
        + "--unroll-limit 300000 --max-constexpr-steps 100000000 --max-parse-depth 16384 --error-limit 10";

    /// <exception cref="RefusalException">slang finds the design wrong, or not synthesisable.</exception>
    public byte[] Run(CancellationToken cancellation)
    {
        var folder = Directory.CreateTempSubdirectory("emu-yosys-");
        try
        {
            File.WriteAllBytes(Path.Combine(folder.FullName, ElaborationText.FileName), text.Bytes);
            var (result, messages) = Attempt(folder.FullName, $"{YosysRecipe.HierarchyOptions} -D {InoutPorts.DirectionMacro}=inout", cancellation);
            if (!result.Succeeded && messages.MayPassFlat)
            {
                (result, messages) = Attempt(folder.FullName, $"-D {InoutPorts.DirectionMacro}=input", cancellation);
            }

            if (result.Succeeded)
            {
                return File.ReadAllBytes(Path.Combine(folder.FullName, NetlistFile));
            }

            throw messages.Errors(result.Errors) is { Count: > 0 } errors
                ? new RefusalException(errors)
                : new InfrastructureException(SourceDiagnostics.YosysFailed(result.Errors.Trim()));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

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
