using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Emu.Kernels.Code;
using Emu.Netlists.Diagnostics;

namespace Emu.Kernels.Execution;

/// <summary>Zeroed memory around a pointer, for generated code. Pages that are never written cost nothing.</summary>
internal sealed unsafe class NativeBuffer : IDisposable
{
    private const int CacheLine = 64;

    private readonly long bytesBelow;
    private readonly long bytesAbove;
    private void* allocation;

    public NativeBuffer(long bytesBelow, long bytesAbove)
    {
        this.bytesBelow = bytesBelow;
        this.bytesAbove = bytesAbove;
        try
        {
            // A spare line on each side keeps other threads' data out of the lines that this buffer uses.
            allocation = NativeMemory.AllocZeroed((nuint)(bytesBelow + bytesAbove + (2 * CacheLine)));
        }
        catch (OutOfMemoryException cause)
        {
            throw new InfrastructureException(KernelDiagnostics.StateTooLarge(bytesBelow + bytesAbove), cause);
        }

        Pointer = (nint)((((long)allocation + CacheLine) & -CacheLine) + bytesBelow);
    }

    public nint Pointer { get; }

    public ulong this[Location place]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => place is { Bits: 0, UpperDistance: 0, Slot: null } ? Read(place.Offset, place.Bytes) : ReadUnusual(place);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            if (place is { Bits: 0, UpperDistance: 0, Slot: null })
            {
                Write(place.Offset, place.Bytes, value);
            }
            else
            {
                WriteUnusual(place, value);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Read(long offset, int bytes) => bytes switch
    {
        8 => *(ulong*)At(offset, 8),
        4 => *(uint*)At(offset, 4),
        2 => *(ushort*)At(offset, 2),
        _ => *At(offset, 1),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(long offset, int bytes, ulong value)
    {
        byte* address = At(offset, bytes);
        switch (bytes)
        {
            case 8:
                *(ulong*)address = value;
                break;
            case 4:
                *(uint*)address = (uint)value;
                break;
            case 2:
                *(ushort*)address = (ushort)value;
                break;
            default:
                *address = (byte)value;
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Span<T>(long offset, int count)
        where T : unmanaged => new(At(offset, (long)count * sizeof(T)), count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T AsRef<T>()
        where T : unmanaged => ref *(T*)At(0, sizeof(T));

    public void Dispose()
    {
        NativeMemory.Free(allocation);
        allocation = null;
    }

    private ulong ReadUnusual(Location place)
    {
        if (place.Slot is { } slot)
        {
            return Read(OffsetOf(place, slot), place.Bytes);
        }

        ulong word = Read(place.Offset, place.Bytes);
        return place.Bits != 0 ? Math.Min(1, word & place.Bits) : word | (Read(place.Offset + place.UpperDistance, place.Bytes) << 32);
    }

    private void WriteUnusual(Location place, ulong value)
    {
        if (place.Slot is { } slot)
        {
            Write(OffsetOf(place, slot), place.Bytes, value);
            return;
        }

        if (place.Bits != 0)
        {
            Write(place.Offset, place.Bytes, (Read(place.Offset, place.Bytes) & ~place.Bits) | (value * place.Bits));
            return;
        }

        Write(place.Offset, place.Bytes, value);
        Write(place.Offset + place.UpperDistance, place.Bytes, value >> 32);
    }

    /// <inheritdoc cref="Location.Present"/>
    private long OffsetOf(Location place, RingSlot slot) =>
        place.Offset + (place.Bytes * (((long)Read(place.Offset + slot.DistanceToTurns, sizeof(uint)) + slot.Position) & (slot.Slots - 1)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* At(long offset, long bytes)
    {
        if (allocation is null || offset < -bytesBelow || offset > bytesAbove - bytes)
        {
            Refuse(offset);
        }

        return (byte*)Pointer + offset;
    }

    [DoesNotReturn]
    private void Refuse(long offset) =>
        throw (allocation is null ? new ObjectDisposedException(nameof(NativeBuffer)) : new ArgumentOutOfRangeException(nameof(offset), offset, null));
}
