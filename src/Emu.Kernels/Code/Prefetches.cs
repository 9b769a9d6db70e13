using System.Runtime.CompilerServices;

namespace Emu.Kernels.Code;

/// <summary>An address for each of a partition's first ports. They are only hints, and are never read or written through.</summary>
[InlineArray(Most)]
internal struct Prefetches
{
    public const int Most = 4;

    private nint address;
}
