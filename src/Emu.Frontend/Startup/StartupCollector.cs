using Emu.Frontend.Import;
using Emu.Frontend.Lowering;
using Emu.Frontend.Printing;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Effects;
using Emu.Netlists.State;

namespace Emu.Frontend.Startup;

/// <summary>Catches the steps of initial blocks as the lowering hands them over, and copies their logic out of the design.</summary>
internal sealed class StartupCollector(TaskSites sites, ITaskDecoder tasks) : ITaskDecoder, IPresetDecoder
{
    private readonly NetlistBuilder own = new(shareAcrossScopes: true);
    private readonly Dictionary<NetId, NetId> copies = [];
    private readonly OrderedDictionary<(int Scope, string Prefix, int Block), ImmutableArray<Step>> blocks = [];

    public void Decode(TaskCall task, NetlistBuilder builder)
    {
        if (sites.Blocks.Count == 0 || !task.Parameters.TryGetValue(StartupSteps.StepParameter, out string? wire))
        {
            tasks.Decode(task, builder);
            return;
        }

        var step = StepOf(new StepName(task.Origin.Scope, wire));
        task = task with { Time = () => builder.Logic.Zero(64), IsTimeRounded = builder.Logic.Bit(false) };
        switch (sites.Find(task.Parameters["FORMAT"]))
        {
            case OperandsSite site:
                var values = TaskDecoder.ValuesOf(task, builder.Logic);
                step.Operands.AddRange(Enumerable.Range(0, site.Count).Select(_ => Copy(values.Dequeue().Net, builder)));
                var (arguments, pieces) = TaskDecoder.Compose(site.Text, site.Units, values, task, builder);
                builder.AddEffect(EffectKind.Sample, task.Enable, arguments, pieces);
                break;
            case RefusedSite refused:
                step.Refusal ??= builder.Logic.IsZero(task.Enable) ? null : refused.Reason;
                break;
            default:
                tasks.Decode(task, builder);
                break;
        }

        foreach (var effect in builder.Effects)
        {
            step.Effects.Add(own.Effects.Count);
            own.Effects.Add(effect with { Enable = Copy(effect.Enable, builder), Arguments = [.. effect.Arguments.Select(net => Copy(net, builder))] });
        }

        builder.Effects.Clear();
    }

    public void Preset(StepName step, NetId register, int offset, NetId value, NetlistBuilder builder) =>
        StepOf(step).Presets.Add(new RegisterPreset(own.Logic[Copy(register, builder)].Index, offset, Copy(value, builder)));

    public void Preset(StepName step, MemoryWrite write, NetlistBuilder builder)
    {
        StepOf(step).Writes.Add(own.Writes.Count);
        own.Writes.Add(write with
        {
            Enable = Copy(write.Enable, builder),
            Address = Copy(write.Address, builder),
            Data = Copy(write.Data, builder),
            Mask = Copy(write.Mask, builder),
        });
    }

    /// <summary>An instance's blocks run after those of its children, as in Icarus Verilog, so a test bench's loads win over a memory's own fill.</summary>
    public StartupProgram Finish(Netlist design)
    {
        var children = Enumerable.Range(0, design.Scopes.Length).ToLookup(scope => design.Scopes[scope].Parent);
        var byScope = blocks.ToLookup(block => block.Key.Scope);
        var logic = own.Build() with
        {
            Scopes = design.Scopes,
            Memories = [.. design.Memories.Select(memory => memory with { Contents = MemoryImage.Empty })],
        };
        var inOrder = ChildrenFirst(0).SelectMany(scope => byScope[scope].OrderBy(block => block.Key.Block));
        return new StartupProgram(logic, [.. inOrder.Select(block => block.Value)]);

        IEnumerable<int> ChildrenFirst(int scope) => children[scope].SelectMany(ChildrenFirst).Append(scope);
    }

    private Step StepOf(StepName name)
    {
        var (prefix, block, instruction) = BlockWriter.Parse(name.Wire);
        if (!blocks.TryGetValue((name.Scope, prefix, block), out var steps))
        {
            steps = [.. sites.Blocks[block].Select(each => new Step(each))];
            blocks.Add((name.Scope, prefix, block), steps);
        }

        return steps[instruction];
    }

    /// <summary>At launch, the design's inputs and the time are zero.</summary>
    private NetId Copy(NetId net, NetlistBuilder from)
    {
        if (copies.TryGetValue(net, out var copy))
        {
            return copy;
        }

        var cell = from.Logic[net];
        if (cell.Kind == CellKind.Register)
        {
            own.Logic.Origin = from.Registers[cell.Index].Origin;
            return copies[net] = own.AddRegister(from.Registers[cell.Index].Name, cell.Width);
        }

        return copies[net] = cell.Kind switch
        {
            CellKind.Input => own.Logic.Zero(cell.Width),
            CellKind.Boundary => Copy(cell.Inputs[0], from),
            _ => own.Logic.Copy(cell, [.. cell.Inputs.Select(input => Copy(input, from))]),
        };
    }
}
