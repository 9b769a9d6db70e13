namespace Emu.TestBench;

/// <summary>What a <see cref="Bench"/> may have beside its design.</summary>
public sealed class BenchOptions
{
    /// <summary>The folder from which relative paths start.</summary>
    public string WorkingDirectory { get; init; } = Environment.CurrentDirectory;

    /// <summary>Where the design's prints go.</summary>
    public TextWriter Output { get; init; } = Console.Out;

    /// <summary>Where Emu's warnings go, with what the design prints to standard error.</summary>
    public TextWriter Error { get; init; } = Console.Error;

    /// <summary>A <c>.vcd</c> or <c>.fst</c> file in which to record every signal. It is complete once the bench is disposed.</summary>
    public string? Waves { get; init; }

    /// <summary>
    /// Host models, by the name of the module that each stands in for. The function is called once for each instance.
    /// The sources must declare the module, but only its ports are used.
    /// </summary>
    public IDictionary<string, Func<ModelPorts, IHostModel>> Models { get; } = new Dictionary<string, Func<ModelPorts, IHostModel>>();
}
