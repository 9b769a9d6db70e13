using Emu.Kernels.Generation;
using Emu.Netlists;
using Emu.Netlists.Engines;

namespace Emu.Kernels.Execution;

/// <summary>A kernel's frame without its large memories. It has the wake-up flags too, so what slept still sleeps after a return.</summary>
internal sealed class FrameCopy(KernelState state) : Bookmark
{
    private readonly byte[] bytes = new byte[state.SmallParts.Sum(part => part.Bytes)];

    public KernelLayout Layout { get; } = state.Layout;

    public override long Bytes => bytes.Length;

    public void ReadFrom(KernelState source)
    {
        var rest = bytes.AsSpan();
        foreach (var (offset, count) in source.SmallParts)
        {
            source.Frame.Span<byte>(offset, count).CopyTo(rest);
            rest = rest[count..];
        }
    }

    public void WriteTo(KernelState target)
    {
        var rest = bytes.AsSpan();
        foreach (var (offset, count) in target.SmallParts)
        {
            rest[..count].CopyTo(target.Frame.Span<byte>(offset, count));
            rest = rest[count..];
        }
    }

    /// <summary>For a kernel that has taken over since, with another layout.</summary>
    public void TranslateTo(KernelState target, Netlist netlist)
    {
        using var old = new KernelState(netlist, Layout);
        WriteTo(old);
        target.CopySmallFrom(old);
    }
}
