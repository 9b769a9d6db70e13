namespace Emu.Cli.Benchmarks;

/// <summary>One timed run of a design that is already built.</summary>
/// <param name="OutputFile">What the design printed. The contender's next run replaces it.</param>
/// <param name="StartSeconds">From the launch to the first cycle.</param>
/// <param name="PeakBytes">Zero where it is not known.</param>
internal sealed record Lap(string OutputFile, long Cycles, double StartSeconds, double RunSeconds, long PeakBytes)
{
    public double Rate => Cycles / RunSeconds;
}

/// <summary>A simulator, set up for one design.</summary>
internal interface IContender
{
    string Name { get; }

    /// <summary>Starts from the sources with nothing kept from before, and gives the seconds to the first cycle.</summary>
    double StartCold();

    /// <summary>Runs the whole design, with what earlier runs built.</summary>
    Lap Run();
}
