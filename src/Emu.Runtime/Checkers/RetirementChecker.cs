using Emu.Netlists;

namespace Emu.Runtime.Checkers;

/// <summary>
/// Holds a core to a refinement of its instruction set: in each cycle it takes one step of the model or stutters, and it cannot
/// stutter for ever. The model has its own pc and registers. It takes the core's word for instructions, loaded data, what
/// it has not yet seen written, and the results of instructions that it does not know.
/// </summary>
internal sealed class RetirementChecker
{
    public const string Valid = "rvfi_valid";

    private const long UsualStutter = 1000;
    private const long WaitForInterrupt = 0x10500073;

    private readonly Tap tap;
    private readonly RetirementSpec spec;
    private readonly Wire valid;
    private readonly Wire fetched;
    private readonly Wire pc;
    private readonly Wire isTrap;
    private readonly Instruction instruction;

    /// <summary>Whether an instruction that the model knows retires with no trap.</summary>
    private readonly Wire completes;

    private readonly Wire retired;
    private readonly Wire written;
    private readonly int registers;

    public RetirementChecker(Tap tap, RetirementSpec spec)
    {
        this.tap = tap;
        this.spec = spec;
        valid = tap.Read(Valid, 1);
        fetched = tap.Read("rvfi_insn", 32);
        pc = tap.Read("rvfi_pc_rdata", 32);
        isTrap = tap.ReadOptional("rvfi_trap");
        instruction = new Instruction(fetched);
        completes = instruction.IsKnown & ~isTrap;
        retired = tap.State("retired", 64);
        written = tap.State("written", 32);
        registers = tap.AddMemory("registers", 32, 32);
    }

    /// <summary>The checks come in the order of cause and effect, since the first that fails is the one reported.</summary>
    public void Add()
    {
        var nextPc = tap.Read("rvfi_pc_wdata", 32);
        var expectedPc = tap.State("pc", 32);
        var knowsPc = tap.State("knows_pc", 1);
        Forbid(knowsPc & ~tap.ReadOptional("rvfi_intr") & ~pc.Is(expectedPc), "the pc should be ", expectedPc);

        var a = Operand("rs1", instruction.Source1);
        var b = Operand("rs2", instruction.Source2);
        var target = instruction.NextPc(pc, a, b);
        Forbid(isTrap & ~instruction.MayTrap(target), "it trapped, and has no cause to");
        CheckResult(instruction.Result(pc, a, b, CheckAccess(instruction.Address(a), b)));
        Forbid(completes & ~nextPc.Is(target), "it went to ", nextPc, ", not to ", target);

        tap.Update(expectedPc, valid.Choose(nextPc, expectedPc));
        tap.Update(knowsPc, valid.Choose(~isTrap, knowsPc));
        tap.Update(retired, retired + valid.Unsigned(64));
        CheckProgress(expectedPc);
    }

    private void Forbid(Wire wrong, params object[] reason) =>
        tap.Fail(valid & wrong, ["retirement ", new Count(retired + 1), " is wrong, at pc ", pc, ", instruction ", fetched, ": ", .. reason]);

    private Wire Operand(string port, Wire register)
    {
        var named = tap.Read($"rvfi_{port}_addr", 5);
        var read = tap.Read($"rvfi_{port}_rdata", 32);
        var held = written.Apply(CellKind.ShiftRight, register)[0].Choose(tap.ReadRow(registers, register), read);
        Forbid(completes & register.Any & ~named.Is(register), $"its {port} is x", new Count(register), ", not x", new Count(named));
        Forbid(register.Any & named.Is(register) & ~read.Is(held), "it read x", new Count(register), " as ", read, ", which holds ", held);
        return register.Any.Choose(held, read.Constant(0));
    }

    /// <summary>A core may report the exact address, or that of the word with its masks shifted. Returns the bytes from the exact one on.</summary>
    private Wire CheckAccess(Wire address, Wire data)
    {
        var reported = tap.Read("rvfi_mem_addr", 32);
        var readMask = tap.Read("rvfi_mem_rmask", 4).Unsigned(8);
        var writeMask = tap.Read("rvfi_mem_wmask", 4).Unsigned(8);
        var offset = address - reported;
        var bytes = instruction.Bytes.Unsigned(8).Apply(CellKind.ShiftLeft, offset[1, 0]);
        var bytesToWrite = instruction.IsStore.Choose(bytes, bytes.Constant(0));
        var bits = Wire.Join([.. Enumerable.Range(0, 4).Reverse().Select(lane => instruction.Bytes[lane].Signed(8))]);
        var stored = From("rvfi_mem_wdata") & bits;
        Forbid(completes & (instruction.IsLoad | instruction.IsStore) & offset[31, 2].Any, "it accessed ", reported, ", not ", address);
        Forbid(completes & instruction.IsLoad & (bytes & ~readMask).Any, "its read mask is ", readMask, ", not ", bytes);
        Forbid(completes & ~writeMask.Is(bytesToWrite), "its write mask is ", writeMask, ", not ", bytesToWrite);
        Forbid(completes & instruction.IsStore & ~stored.Is(data & bits), "it stored ", stored, ", not ", data & bits);
        return From("rvfi_mem_rdata");

        Wire From(string port) => tap.Read(port, 32).Apply(CellKind.ShiftRight, offset[1, 0].Shifted(3));
    }

    private void CheckResult(Wire expected)
    {
        var register = tap.Read("rvfi_rd_addr", 5);
        var value = tap.Read("rvfi_rd_wdata", 32);
        Forbid(completes & ~register.Is(instruction.Destination), "it wrote x", new Count(register), ", not x", new Count(instruction.Destination));
        Forbid(completes & register.Any & ~value.Is(expected), "it wrote ", value, " to x", new Count(register), ", not ", expected);
        tap.WriteRow(registers, valid & ~isTrap, register, value);

        // What a trap leaves in a register that it names is not defined.
        var bit = valid.Unsigned(32).Apply(CellKind.ShiftLeft, register);
        tap.Update(written, isTrap.Choose(written & ~bit, written | bit));
    }

    private void CheckProgress(Wire expectedPc)
    {
        long bound = spec.Stutter ?? UsualStutter;
        var isAtRest = tap.State("at_rest", 1);
        var isAsleep = spec.Sleep is null ? valid.Constant(0) : tap.Read(spec.Sleep, 1);
        tap.Update(isAtRest, valid.Choose(tap.ReadOptional("rvfi_halt") | fetched.Is(WaitForInterrupt), isAtRest));
        tap.Fail(
            tap.Outlasts(~valid & ~isAtRest & ~isAsleep, bound),
            $"the core hangs: nothing has retired for more than {bound} cycles, after ", new Count(retired), " retirements; the next pc is ", expectedPc);
    }
}
