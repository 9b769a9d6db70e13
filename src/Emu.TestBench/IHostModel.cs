namespace Emu.TestBench;

/// <summary>
/// C# that stands in for a module, cycle by cycle. It declares its ports on a <see cref="ModelPorts"/> as it is made.
/// Emu calls it on the thread that calls the bench.
/// </summary>
public interface IHostModel
{
    /// <summary>The rising edge: read the inputs, and move to the next state. Only this may change the state.</summary>
    void Tick();

    /// <summary>A copy of the state for a <see cref="Snapshot"/>, which later ticks must not change.</summary>
    object Save();

    /// <summary>Returns to a state. One state may be restored many times.</summary>
    /// <param name="state">What <see cref="Save"/> gave.</param>
    void Restore(object state);
}
