namespace Emu.Frontend.Yosys;

/// <summary>A Yosys that has the slang front end.</summary>
internal interface IYosys
{
    /// <summary>Differs between programs that might give different results. Reading it does not start Yosys.</summary>
    string Identity { get; }

    /// <summary>Runs commands that read and write files in one folder.</summary>
    YosysResult Run(string folder, IEnumerable<string> commands, CancellationToken cancellation);
}

/// <summary>How a run of Yosys ended, and what it wrote to standard error.</summary>
internal sealed record YosysResult(bool Succeeded, string Errors)
{
    public bool RanOutOfStack => Errors.Contains("call stack exhausted", StringComparison.Ordinal);

    /// <summary>Also if a signal is wider than any that Yosys would try to hold.</summary>
    public bool RanOutOfMemory =>
        Errors.Contains("bad_alloc", StringComparison.Ordinal) || Errors.Contains("WIDTH_LIMIT", StringComparison.Ordinal);

    /// <summary>Where the front end meets what it has not implemented, it quotes the line on standard output.</summary>
    public static string PlaceIn(string output) =>
        string.Concat(output.Split('\n').Where(line => line.StartsWith("Source line ", StringComparison.Ordinal)).Select(line => line + "\n"));
}
