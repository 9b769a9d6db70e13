using Emu.Netlists.Diagnostics;

namespace Emu.Kernels;

internal static class KernelDiagnostics
{
    private const string GetCompiler = "install gcc or clang, or name a C compiler in EMU_CC";

    public static Diagnostic NoCompiler() =>
        Diagnostic.Notice(701, "no C compiler was found, so this run uses the JIT engine, which is slower", GetCompiler);

    public static Diagnostic CompilerFailed(string compiler, string reason) =>
        Diagnostic.Error(702, $"the C compiler '{compiler}' failed: {reason}", $"{GetCompiler}; or use --engine jit");

    public static Diagnostic CannotLoad(string folder) =>
        Diagnostic.Error(
            703, $"cannot load a compiled kernel from '{folder}'", "set EMU_CACHE to a folder that may hold programs, or use --engine jit");

    public static Diagnostic StateTooLarge(long bytes) =>
        Diagnostic.Error(
            704, $"cannot reserve {bytes >> 20} MiB of address space for the design's memories", "make them smaller, or use --engine interp");
}
