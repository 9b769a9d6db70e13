using System.Reflection.Emit;
using Emu.Kernels.Code;
using Emu.Kernels.Execution;
using Emu.Kernels.Generation;
using Emu.Netlists.Passes;

namespace Emu.Kernels.Jit;

/// <summary>Turns a kernel program into dynamic methods, which .NET compiles with full optimisation when first called.</summary>
internal static class JitCompiler
{
    /// <summary>The JIT gives up on methods with about 2,000 blocks or locals, and tracks only some hundreds of locals well.</summary>
    public const int MostRoutineSize = 1500;

    public static Kernel Compile(KernelProgram program) => LargeStack.Run(() =>
    {
        var methods = new Dictionary<Routine, DynamicMethod>();
        foreach (var routine in CodeWalk.Reachable(program.Entries))
        {
            var method = methods[routine] = NewMethod(routine.Name);
            new IlPrinter(method.GetILGenerator(), methods).Emit(routine.Body);
            method.GetILGenerator().Emit(OpCodes.Ret);
        }

        var run = ToEntry(Loop(program.Step, methods));
        var outputs = program.Outputs.Select(output => ToEntry(methods[output]));
        return new Kernel("jit", program.Layout, run, ToEntry(methods[program.Settle]), [.. outputs])
        {
            Halves = program.Halves is { } halves ? new(ToEntry(methods[halves.Begin]), ToEntry(methods[halves.Finish])) : null,
        };
    });

    /// <summary>The first parameter is unused: a delegate that is closed over it is called without a shuffle of arguments.</summary>
    private static DynamicMethod NewMethod(string name) =>
        new(name, null, [typeof(object), typeof(nint), typeof(nint)], typeof(JitCompiler).Module) { InitLocals = false };

    private static Entry ToEntry(DynamicMethod method) => new(method.CreateDelegate<Action<nint, nint>>(null));

    private static DynamicMethod Loop(Routine step, Dictionary<Routine, DynamicMethod> methods)
    {
        var method = NewMethod("run");
        var il = method.GetILGenerator();
        var printer = new IlPrinter(il, methods);
        var again = il.DefineLabel();
        il.MarkLabel(again);
        printer.Emit([new Call(step), RunContext.Step.Set(RunContext.Step.Apply(Operator.Add, 1))]);
        printer.Emit(RunContext.Step.Apply(Operator.Less, RunContext.LastStep));
        il.Emit(OpCodes.Brtrue, again);
        il.Emit(OpCodes.Ret);
        return method;
    }
}
