using System.Numerics;
using Emu.Frontend.Lowering;
using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Startup;

/// <summary>Runs a design's initial blocks at launch. They change nothing but first values, so no plusarg or image ever causes a rebuild.</summary>
internal sealed class StartupMachine
{
    /// <summary>Enough to fill the largest memory that a machine could hold word by word.</summary>
    public const long MostRounds = 1 << 28;

    private readonly Netlist logic;
    private readonly StartupState state;
    private readonly DeferredAssignments deferred;
    private readonly StartupMessages messages;
    private readonly Plusargs plusargs;
    private readonly ImageFiles images;
    private readonly ImageMemo memo;
    private readonly CancellationToken cancellation;
    private long roundsLeft;

    private StartupMachine(StartupProgram program, Netlist design, DesignSpec spec, IReporter reporter, long mostRounds, CancellationToken cancellation)
    {
        logic = program.Logic;
        memo = program.Images;
        this.cancellation = cancellation;
        roundsLeft = mostRounds;
        state = new StartupState(logic, design);
        deferred = new DeferredAssignments(logic, state);
        messages = new StartupMessages(logic);
        plusargs = new Plusargs(spec.Plusargs);
        images = new ImageFiles(spec, reporter);
    }

    /// <exception cref="RefusalException">An image or a plusarg is missing or wrong, or a block cannot be run.</exception>
    public static Netlist Run(
        StartupProgram program, LoweredDesign design, DesignSpec spec, IReporter reporter, CancellationToken cancellation, long mostRounds = MostRounds)
    {
        if (program.Blocks.IsEmpty)
        {
            return design.Netlist;
        }

        var machine = new StartupMachine(program, design.Netlist, spec, reporter, mostRounds, cancellation);
        foreach (var block in program.Blocks)
        {
            for (int next = 0; next < block.Length && !machine.messages.HasStopped;)
            {
                var instruction = block[next].Instruction;
                if (instruction.Operation == Operation.Jump && instruction.Target <= next)
                {
                    machine.CountRound(instruction.Span);
                }

                next = machine.Execute(block[next]) ? instruction.Target : next + 1;
            }
        }

        machine.deferred.Commit();
        return machine.messages.AddTo(machine.state.ToDesign(), design.InitialEffects);
    }

    private void CountRound(SourceSpan loop)
    {
        cancellation.ThrowIfCancellationRequested();
        roundsLeft--;
        if (roundsLeft < 0)
        {
            throw new RefusalException(SourceDiagnostics.EndlessStartup(loop));
        }
    }

    /// <summary>Whether to go to the instruction's target.</summary>
    private bool Execute(Step step)
    {
        if (step.Instruction.Operation == Operation.Jump)
        {
            return true;
        }

        if (step.Refusal is not null)
        {
            throw new RefusalException(step.Refusal);
        }

        state.Evaluate(step);
        switch (step.Instruction.Operation)
        {
            case Operation.JumpUnless:
                bool holds = state.IsTrue(step.Operands[0]);
                Complete(step);
                return !holds;
            case Operation.Defer:
                Print(step);
                deferred.Add(step);
                break;
            case Operation.Clear or Operation.DeferClear:
                Clear(step);
                break;
            case Operation.ReadHexadecimal or Operation.ReadBinary:
                ReadImage(step);
                break;
            case Operation.TestPlusarg:
                CompleteWith(step, plusargs.Has(TextOf(step)) ? 1 : 0);
                break;
            case Operation.ValuePlusarg:
                var value = plusargs.ValueOf(TextOf(step), step.Instruction.Span);
                CompleteWith(step, value is null ? 0 : 1, Fitting(value ?? 0, step));
                break;
            case Operation.Format:
                CompleteWith(step, Fitting(Strings.ValueOf(TextOf(step)), step));
                break;
            default:
                Complete(step);
                break;
        }

        return false;
    }

    private string TextOf(Step step) => state.Format(logic.Effects[step.Effects[0]]);

    /// <summary>A vector keeps the end of a text that is too long for it, but a string must not lose anything.</summary>
    private BigInteger Fitting(BigInteger value, Step step) => state.WidthOf(step.Operands[^1]) == Strings.Bits && value.GetBitLength() > Strings.Bits
        ? throw new RefusalException(SourceDiagnostics.Unsupported($"a string of more than {Strings.Bits / 8} bytes", "shorten it", step.Instruction.Span))
        : value;

    private void CompleteWith(Step step, params ReadOnlySpan<BigInteger> inputs)
    {
        for (int index = 0; index < inputs.Length; index++)
        {
            state.Set(step.Operands[index], inputs[index]);
        }

        state.Evaluate(step);
        Complete(step);
    }

    private void Complete(Step step)
    {
        Print(step);
        state.Commit(step);
    }

    private void Print(Step step)
    {
        for (int index = 1; index < step.Effects.Count; index++)
        {
            var effect = logic.Effects[step.Effects[index]];
            if (state.IsTrue(effect.Enable))
            {
                messages.Add(effect, state.Format(effect));
            }
        }
    }

    private void Clear(Step step)
    {
        var counter = step.Operands[0];
        var first = Bits.FromWords(state[counter]);
        long last = (long)state[step.Operands[1]][0];

        // Below its top bit, a counter reads the same whether it is signed or not.
        bool counts = logic[counter].Kind == CellKind.Register && first <= last && last + 1 < BigInteger.One << (state.WidthOf(counter) - 1);
        if (counts && step is { Writes: [int write], Presets: [], Effects.Count: 1 } && state.RowClearedBy(logic.Writes[write]) is long row)
        {
            Action<int, long, long> clear = step.Instruction.Operation == Operation.Clear ? state.Clear : deferred.AddClear;
            clear(logic.Writes[write].Memory, row, last + 1 - (long)first);
            state.Set(counter, last + 1);
        }
    }

    private void ReadImage(Step step)
    {
        var file = images.Open(SourceText.ToUnicode(TextOf(step)), step.Instruction.Span);
        if (state.BlankTargetOf(step) is not int memory)
        {
            ReadWords(step, file);
            return;
        }

        state.Fill(memory, memo.ContentsAfter(step, file.Text, state.GivensOf(step), () =>
        {
            ReadWords(step, file);
            return state.ContentsOf(memory);
        }));
    }

    private void ReadWords(Step step, ImageFile file)
    {
        long[] bounds = [.. step.Operands.Skip(3).Select(net => (long)state[net][0])];
        var (address, word) = (step.Operands[0], step.Operands[1]);
        var image = new ImageReader(file, step.Instruction, bounds, (long)state[step.Operands[2]][0]);
        while (image.TryRead(out long row, state[word], state.WidthOf(word)))
        {
            cancellation.ThrowIfCancellationRequested();
            state[address][0] = (uint)row;
            state.Evaluate(step);
            state.Commit(step);
        }

        // These two are registers of the design, and must not show whether the image was remembered.
        state.Set(address, 0);
        state.Set(word, 0);
    }
}
