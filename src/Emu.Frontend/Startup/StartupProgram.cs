using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Frontend.Startup;

/// <summary>A value for a register of the program's logic, from a bit upward.</summary>
internal readonly record struct RegisterPreset(int Register, int Offset, NetId Value);

/// <summary>An instruction in one instance, with the nets of its step.</summary>
internal sealed class Step(Instruction instruction)
{
    public Instruction Instruction { get; } = instruction;

    public List<NetId> Operands { get; } = [];

    /// <summary>Indices into the logic's effects. The first formats the instruction's text; the others are the statement's own.</summary>
    public List<int> Effects { get; } = [];

    public List<RegisterPreset> Presets { get; } = [];

    /// <summary>Indices into the logic's writes.</summary>
    public List<int> Writes { get; } = [];

    /// <summary>Why the design is refused if this step is reached.</summary>
    public Diagnostic? Refusal { get; set; }
}

/// <summary>The initial blocks that run at launch, in their order.</summary>
/// <param name="Logic">
/// Holds what the steps compute, and is never stepped. It has the design's scopes and memories under their own
/// numbers, and those of its registers that the steps use.
/// </param>
/// <param name="Blocks">The steps of each instance of a block.</param>
internal sealed record StartupProgram(Netlist Logic, ImmutableArray<ImmutableArray<Step>> Blocks)
{
    public ImageMemo Images { get; } = new();

    public static StartupProgram Read(BinaryReader reader) =>
        new(NetlistReader.FromBytes(reader.ReadBlock()), reader.ReadList(() => reader.ReadList(() => ReadStep(reader))));

    public void Write(BinaryWriter writer)
    {
        writer.WriteBlock(NetlistWriter.ToBytes(Logic));
        writer.WriteList(Blocks, block => writer.WriteList(block, step => Write(step, writer)));
    }

    private static Step ReadStep(BinaryReader reader)
    {
        var step = new Step(new Instruction((Operation)reader.ReadByte(), reader.ReadSpan(), reader.ReadInt32()));
        step.Operands.AddRange(reader.ReadList(() => new NetId(reader.ReadInt32())));
        step.Effects.AddRange(reader.ReadList(reader.ReadInt32));
        step.Presets.AddRange(reader.ReadList(() => new RegisterPreset(reader.ReadInt32(), reader.ReadInt32(), new NetId(reader.ReadInt32()))));
        step.Writes.AddRange(reader.ReadList(reader.ReadInt32));
        step.Refusal = reader.ReadBoolean() ? reader.ReadDiagnostic() : null;
        return step;
    }

    private static void Write(Step step, BinaryWriter writer)
    {
        writer.Write((byte)step.Instruction.Operation);
        writer.WriteSpan(step.Instruction.Span);
        writer.Write(step.Instruction.Target);
        writer.WriteList(step.Operands, net => writer.Write(net.Index));
        writer.WriteList(step.Effects, writer.Write);
        writer.WriteList(step.Presets, preset =>
        {
            writer.Write(preset.Register);
            writer.Write(preset.Offset);
            writer.Write(preset.Value.Index);
        });
        writer.WriteList(step.Writes, writer.Write);
        writer.Write(step.Refusal is not null);
        if (step.Refusal is not null)
        {
            writer.WriteDiagnostic(step.Refusal);
        }
    }
}
