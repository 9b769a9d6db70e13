using System.Runtime.CompilerServices;

namespace Emu.Kernels.Execution;

/// <summary>A routine in machine code, given the addresses of a frame and a run context.</summary>
internal readonly unsafe struct Entry
{
    private readonly Action<nint, nint>? managed;
    private readonly nint native;

    public Entry(Action<nint, nint> managed) => this.managed = managed;

    public Entry(nint native) => this.native = native;

    /// <summary>For a call of any length.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Call(nint frame, nint context)
    {
        if (managed is null)
        {
            ((delegate* unmanaged[Cdecl]<nint, nint, void>)native)(frame, context);
        }
        else
        {
            managed(frame, context);
        }
    }

    /// <summary>For a call of one step at most. It is quicker, and the garbage collector has to wait for its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CallBriefly(nint frame, nint context)
    {
        if (managed is null)
        {
            ((delegate* unmanaged[Cdecl, SuppressGCTransition]<nint, nint, void>)native)(frame, context);
        }
        else
        {
            managed(frame, context);
        }
    }
}
