using Emu.Netlists.State;

namespace Emu.Netlists.Engines;

/// <summary>Where the interpreter keeps one memory. Addresses are in range.</summary>
internal interface IRowStore
{
    void Read(long address, Span<ulong> row);

    void Write(long address, ReadOnlySpan<ulong> row);

    MemoryImage ToImage();
}
