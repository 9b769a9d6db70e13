using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Kernels.Jit;
using Emu.Kernels.Native;
using Emu.Kernels.Preparation;
using Emu.Kernels.Profiling;
using Emu.Netlists;
using Emu.Netlists.Storage;

namespace Emu.Kernels;

/// <summary>Makes the kernels of one netlist, doing each stage only when it is needed.</summary>
internal sealed class KernelSource(Netlist netlist, ContentCache cache)
{
    private const string ProfileArea = "profiles";

    private readonly Lazy<PreparedDesign> design = new(() => PreparedDesign.From(netlist));
    private readonly Lazy<string> shape = new(() => PreparedDesign.ShapeOf(netlist));

    public PreparedDesign Design => design.Value;

    public Kernel Jit(DesignProfile? profile = null) => JitCompiler.Compile(Generate(profile, JitCompiler.MostRoutineSize));

    public Kernel? FindTuned(NativeKernels native) => native.Find(Name(isTuned: true));

    public Kernel Native(NativeKernels native, DesignProfile? profile, CancellationToken cancellation) =>
        native.Build(Name(profile is not null), () => Generate(profile, NativeKernels.MostRoutineSize), cancellation);

    /// <summary>A unit keeps the first profile that it was given, so that its code stays the same when the design around it changes.</summary>
    public DesignProfile Settle(DesignProfile fresh) => fresh with { Units = [.. Design.Units.Zip(fresh.Units, Settle)] };

    private string Name(bool isTuned) => $"{shape.Value} {(isTuned ? "tuned" : "plain")}";

    private KernelProgram Generate(DesignProfile? profile, int mostSize) =>
        KernelProgram.Generate(Design, KernelEngine.OutputWords(netlist), profile, mostSize);

    private Profile Settle(Netlist unit, Profile fresh)
    {
        string name = ContentCache.KeyOf(PreparedDesign.ShapeOf(unit), NativeKernels.Generator);
        string stored = cache.GetOrCreate(ProfileArea, name, path => File.WriteAllBytes(path, fresh.ToBytes()));
        return Profile.FromBytes(unit, File.ReadAllBytes(stored)) ?? fresh;
    }
}
