using System.Diagnostics;
using System.Numerics;
using System.Reflection.Emit;
using Emu.Kernels.Code;

namespace Emu.Kernels.Jit;

/// <summary>Emits statements as IL, into a method whose last two parameters are the frame and the context.</summary>
internal sealed class IlPrinter(ILGenerator il, IReadOnlyDictionary<Routine, DynamicMethod> methods)
{
    private readonly Dictionary<int, LocalBuilder> locals = [];

    public void Emit(IReadOnlyList<Statement> body)
    {
        foreach (var statement in body)
        {
            switch (statement)
            {
                case Assign { Target: Variable variable } assign:
                    Emit(assign.Value);
                    il.Emit(OpCodes.Stloc, Local(variable));
                    break;
                case Assign { Target: Location place } assign:
                    EmitAddress(place);
                    Emit(assign.Value);
                    il.Emit(place.Bytes switch { 1 => OpCodes.Stind_I1, 2 => OpCodes.Stind_I2, 4 => OpCodes.Stind_I4, _ => OpCodes.Stind_I8 });
                    break;
                case If branch:
                    Emit(branch);
                    break;
                case Call call:
                    il.Emit(OpCodes.Ldnull);
                    EmitAddress(new Location(Space.Frame, call.FrameOffset, 1));
                    il.Emit(OpCodes.Ldarg_2);
                    il.Emit(OpCodes.Call, methods[call.Routine]);
                    break;
            }
        }
    }

    public void Emit(Expression expression)
    {
        switch (expression)
        {
            case Literal { IsLong: true } literal:
                il.Emit(OpCodes.Ldc_I8, (long)literal.Value);
                break;
            case Literal literal:
                il.Emit(OpCodes.Ldc_I4, (int)literal.Value);
                break;
            case Variable variable:
                il.Emit(OpCodes.Ldloc, Local(variable));
                break;
            case Location place:
                EmitAddress(place);
                il.Emit(place.Bytes switch { 1 => OpCodes.Ldind_U1, 2 => OpCodes.Ldind_U2, 4 => OpCodes.Ldind_U4, _ => OpCodes.Ldind_I8 });
                break;
            case Binary binary:
                Emit(binary.Left);
                Emit(binary.Right);
                Emit(binary.Operator);
                break;
            case Resize resize:
                Emit(resize.Value);
                il.Emit(resize.IsLong ? OpCodes.Conv_U8 : OpCodes.Conv_U4);
                break;
            case CountOnes count:
                Emit(count.Value);
                il.Emit(OpCodes.Conv_U8);
                il.Emit(OpCodes.Call, ((Func<ulong, int>)BitOperations.PopCount).Method);
                break;
            case Conditional choice:
                EmitChoice(choice.Condition, OpCodes.Brfalse, () => Emit(choice.Then), () => Emit(choice.Else));
                break;
        }
    }

    private void Emit(If branch)
    {
        var (skip, first, second) = branch.Then.Count == 0 ? (OpCodes.Brtrue, branch.Else, branch.Then) : (OpCodes.Brfalse, branch.Then, branch.Else);
        EmitChoice(branch.Condition, skip, () => Emit(first), second.Count == 0 ? null : () => Emit(second));
    }

    private void EmitChoice(Expression condition, OpCode skip, Action first, Action? second)
    {
        var (otherwise, end) = (il.DefineLabel(), il.DefineLabel());
        Emit(condition);
        il.Emit(skip, otherwise);
        first();
        if (second is not null)
        {
            il.Emit(OpCodes.Br, end);
        }

        il.MarkLabel(otherwise);
        second?.Invoke();
        il.MarkLabel(end);
    }

    private void Emit(Operator operation)
    {
        il.Emit(operation switch
        {
            Operator.Add => OpCodes.Add,
            Operator.Subtract => OpCodes.Sub,
            Operator.Multiply => OpCodes.Mul,
            Operator.Divide => OpCodes.Div_Un,
            Operator.DivideSigned => OpCodes.Div,
            Operator.Remainder => OpCodes.Rem_Un,
            Operator.RemainderSigned => OpCodes.Rem,
            Operator.And => OpCodes.And,
            Operator.Or => OpCodes.Or,
            Operator.Xor => OpCodes.Xor,
            Operator.ShiftLeft => OpCodes.Shl,
            Operator.ShiftRight => OpCodes.Shr_Un,
            Operator.ShiftRightSigned => OpCodes.Shr,
            Operator.Equal or Operator.NotEqual => OpCodes.Ceq,
            Operator.Less => OpCodes.Clt_Un,
            Operator.LessSigned => OpCodes.Clt,
            _ => throw new UnreachableException($"{operation}"),
        });
        if (operation == Operator.NotEqual)
        {
            il.Emit(OpCodes.Ldc_I4_0);
            il.Emit(OpCodes.Ceq);
        }
    }

    private void EmitAddress(Location place)
    {
        il.Emit(place.Space == Space.Frame ? OpCodes.Ldarg_1 : OpCodes.Ldarg_2);
        if (place.Index is not null)
        {
            Emit(place.Index.As(isLong: true).Apply(Operator.Multiply, (ulong)place.Stride));
            il.Emit(OpCodes.Conv_I);
            il.Emit(OpCodes.Add);
        }

        Emit(Machine.Number((ulong)place.FixedOffset, isLong: place.Offset != (int)place.Offset));
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Add);
    }

    private LocalBuilder Local(Variable variable) => locals.TryGetValue(variable.Number, out var local)
        ? local
        : locals[variable.Number] = il.DeclareLocal(variable.IsLong ? typeof(ulong) : typeof(uint));
}
