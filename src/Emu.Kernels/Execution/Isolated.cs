using System.Runtime.CompilerServices;

namespace Emu.Kernels.Execution;

/// <summary>
/// An object that one core writes in every step. The collector packs objects tightly, and a neighbour that another core uses
/// would cost both a cache miss in every step. This puts a gap before the fields; the class itself ends with another.
/// </summary>
internal abstract class Isolated
{
    public Gap Before { get; }

    /// <summary>Two cache lines, since processors fetch them in pairs.</summary>
    [InlineArray(16)]
    internal struct Gap
    {
        private long word;
    }
}
