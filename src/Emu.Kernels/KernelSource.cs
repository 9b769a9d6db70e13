using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Kernels.Jit;
using Emu.Kernels.Lanes;
using Emu.Kernels.Native;
using Emu.Kernels.Preparation;
using Emu.Kernels.Profiling;
using Emu.Netlists;
using Emu.Netlists.Storage;

namespace Emu.Kernels;

internal enum Tuning
{
    /// <summary>May make assumptions: see <see cref="Speculation"/>.</summary>
    Bold,
    Cautious,
}

/// <summary>Makes the kernels of one netlist, doing each stage only when it is needed.</summary>
internal sealed class KernelSource(Netlist netlist, ContentCache cache)
{
    private readonly Lazy<PreparedDesign> design = new(() => PreparedDesign.From(netlist));
    private readonly Lazy<string> shape = new(() => PreparedDesign.ShapeOf(netlist));

    public PreparedDesign Design => design.Value;

    public Kernel Jit() => JitCompiler.Compile(Generate(null, JitCompiler.MostRoutineSize));

    public Kernel Untuned(NativeKernels native, CancellationToken cancellation) =>
        native.Build(shape.Value, () => Generate(null, NativeKernels.MostRoutineSize), cancellation);

    /// <summary>A cautious kernel exists only where the bold one has failed.</summary>
    public Kernel? FindTuned(NativeKernels native) => native.Find(Name(Tuning.Cautious)) ?? native.Find(Name(Tuning.Bold));

    /// <summary>A native kernel, or without a C compiler one for the JIT.</summary>
    public Kernel Tuned(NativeKernels? native, DesignProfile profile, Tuning tuning, CancellationToken cancellation)
    {
        if (tuning == Tuning.Bold && Design.Instances.IsEmpty)
        {
            profile = profile with { Speculation = Speculation.Try(Design.Root, profile.Root) };
        }

        if (native is null)
        {
            return JitCompiler.Compile(Generate(profile, JitCompiler.MostRoutineSize));
        }

        profile = profile with { Units = [.. Design.Units.Zip(profile.Units, FirstProfile)] };
        return native.Build(Name(tuning), () => Fastest(native, profile, cancellation), cancellation);
    }

    /// <summary>Puts the busy instances of one unit after another in lanes, and keeps each change that measures faster.</summary>
    private KernelProgram Fastest(NativeKernels native, DesignProfile profile, CancellationToken cancellation)
    {
        var program = Generate(profile, NativeKernels.MostRoutineSize);
        if (profile.Crowd is not var (units, scene))
        {
            return program;
        }

        var scalar = (Kernel: native.Build(program, cancellation), Program: program);
        var best = scalar;
        foreach (int unit in units)
        {
            var trial = profile with { InLanes = profile.InLanes.Add(unit, TileLanes.Plan(Design, unit, scalar, scene, cache, cancellation)) };
            program = Generate(trial, NativeKernels.MostRoutineSize);
            var kernel = native.Build(program, cancellation);
            (profile, best) = TileLanes.IsFaster(kernel, best.Kernel, scene) ? (trial, (kernel, program)) : (profile, best);
        }

        return best.Program;
    }

    private string Name(Tuning tuning) => $"{shape.Value} {tuning}";

    private KernelProgram Generate(DesignProfile? profile, int mostSize) =>
        KernelProgram.Generate(Design, netlist.Inputs.Length, KernelEngine.OutputWords(netlist), profile, mostSize);

    /// <summary>A unit keeps the first profile that it was given, so that its code stays the same when the design around it changes.</summary>
    private Profile FirstProfile(Netlist unit, Profile fresh)
    {
        string name = ContentCache.KeyOf(PreparedDesign.ShapeOf(unit), NativeKernels.Generator);
        string stored = cache.GetOrCreate(CacheArea.Profiles, name, path => File.WriteAllBytes(path, fresh.ToBytes()));
        return Profile.FromBytes(unit, File.ReadAllBytes(stored)) ?? fresh;
    }
}
