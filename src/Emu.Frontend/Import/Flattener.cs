using Emu.Frontend.Lowering;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Import;

/// <summary>Walks the hierarchy, numbering the bits and scopes of each instance. A port's bits are those that it is connected to.</summary>
internal sealed class Flattener
{
    private readonly YosysDesign design;
    private readonly LoweringOptions options;
    private readonly RepeatedModules repeated;
    private readonly FlatDesign flat = new();
    private readonly Drivers drivers;
    private readonly List<YosysCell> inouts = [];

    private Flattener(YosysDesign design, LoweringOptions options)
    {
        this.design = design;
        this.options = options;
        repeated = new RepeatedModules(design, options.KeepsPairsAlike);
        drivers = new Drivers(flat, repeated.BitCount);
    }

    public static FlatDesign Flatten(YosysDesign design, LoweringOptions options) => new Flattener(design, options).FlattenTop();

    private FlatDesign FlattenTop()
    {
        var top = design.Top;
        flat.Scopes.Add(new Scope(top.Name, -1, top.Name));
        var instance = NewInstance(top, 0, UnconnectedBits(top));
        var ports = top.Ports.Select(port => port with { Bits = [.. port.Bits.Select(bit => instance.Bits[bit])] }).ToList();
        ports.ForEach(port => Expose(port.Name, port, new Origin(0, top.Span)));
        AddCells(instance, insideRepeated: false);

        // Nothing outside can take part in a tri-state net, so an inout is an input only if the design never drives it.
        foreach (var inout in inouts.Where(inout => !inout.Output.Any(drivers.IsDriven)))
        {
            drivers.Claim(flat.Add(inout));
            flat.Outputs.RemoveAll(output => output.Name == inout.Name);
        }

        drivers.Resolve();
        return flat;
    }

    /// <summary>Makes a port of the netlist. The direction is as the design sees it.</summary>
    private void Expose(string name, YosysPort port, Origin origin)
    {
        if (port.Bits.Length == 0)
        {
            return;
        }

        var input = new YosysCell(name, "$input", origin.Span) { Role = CellRole.Input, Scope = origin.Scope, ["Y"] = port.Bits };
        if (port.Direction == Direction.Input)
        {
            drivers.Claim(flat.Add(input));
            return;
        }

        flat.Outputs.Add(new FlatOutput(name, port.Bits, origin));
        if (port.Direction == Direction.Inout)
        {
            inouts.Add(input);
        }
    }

    private static int[] UnconnectedBits(YosysModule module)
    {
        int[] bits = new int[module.BitCount];
        Array.Fill(bits, -1);
        for (int constant = 0; constant < Bit.FirstNet; constant++)
        {
            bits[constant] = constant;
        }

        return bits;
    }

    private Instance NewInstance(YosysModule module, int scope, int[] bits)
    {
        for (int bit = Bit.FirstNet; bit < bits.Length; bit++)
        {
            if (bits[bit] < 0)
            {
                bits[bit] = drivers.NewBit();
            }
        }

        int[] scopes = new int[module.Scopes.Count];
        scopes[0] = scope;
        for (int inlined = 1; inlined < scopes.Length; inlined++)
        {
            scopes[inlined] = AddScope(module.Scopes[inlined] with { Parent = scopes[module.Scopes[inlined].Parent] });
        }

        flat.Instances.Add(new Instance(module, bits, scopes));
        return flat.Instances[^1];
    }

    private int AddScope(Scope scope)
    {
        flat.Scopes.Add(scope);
        return flat.Scopes.Count - 1;
    }

    private void AddCells(Instance instance, bool insideRepeated)
    {
        foreach (var cell in instance.Module.Cells)
        {
            var node = new Node(cell, instance);
            switch (cell.Role)
            {
                case CellRole.Instance:
                    AddChild(node, insideRepeated);
                    break;
                case CellRole.Buffer:
                    drivers.Connect(node);
                    break;
                case not CellRole.Remark:
                    drivers.Claim(flat.Add(cell, instance));
                    break;
            }
        }
    }

    private void AddChild(Node node, bool insideRepeated)
    {
        var cell = node.Cell;
        var module = design.Modules.GetValueOrDefault(cell.Type);
        if (module is null || (module.IsBlackBox && !options.HostModules.Contains(module.Name)))
        {
            throw new RefusalException(LoweringDiagnostics.NoDefinition(cell.Type, flat.PathOf(node.Origin.Scope, cell.Name), cell.Span));
        }

        if (cell.Connections.Keys.FirstOrDefault(name => !module.Ports.Exists(port => port.Name == name)) is string stray)
        {
            throw cell.Malformed($"connects {stray}, which is not a port of the module");
        }

        int scope = AddScope(new Scope(cell.Name, node.Origin.Scope, module.Name));
        var ports = module.Ports
            .Where(port => cell.Has(port.Name))
            .Select(port => (Inner: port, Outer: Array.ConvertAll(cell[port.Name], node.Global)));
        if (options.HostModules.Contains(module.Name))
        {
            // One model serves every instance, so it has the ports that this one leaves open too.
            var open = module.Ports.Where(port => !cell.Has(port.Name)).Select(port => (port, Array.ConvertAll(port.Bits, _ => drivers.NewBit())));
            foreach (var (inner, outer) in ports.Concat(open))
            {
                string name = PathBelowTop(scope, inner);
                var direction = inner.Direction == Direction.Output ? Direction.Input : Direction.Output;
                Expose(name, new YosysPort(name, direction, outer), new Origin(scope, cell.Span));
            }

            return;
        }

        if (cell.Parameters.Count > 0)
        {
            throw cell.Malformed("still has parameters, so Yosys has not elaborated it");
        }

        bool shared = !insideRepeated && repeated.Contains(module);
        int[] bits = UnconnectedBits(module);
        foreach (var (inner, outer) in ports.OrderBy(port => port.Inner.Direction == Direction.Output))
        {
            var origin = new Origin(scope, cell.Span);
            bool isBorder = !options.Borders.IsEmpty && options.Borders.Contains(PathBelowTop(scope, inner));
            int[] connected = inner.Direction switch
            {
                _ when isBorder => Border(inner, outer, origin),
                Direction.Input when shared => Boundary(outer, origin),
                _ => outer,
            };
            ConnectPort(bits, inner, connected);
        }

        AddCells(NewInstance(module, scope, bits), insideRepeated || shared);
    }

    private void ConnectPort(int[] bits, YosysPort port, int[] outer)
    {
        foreach (var (inner, connected) in port.Bits.Zip(outer))
        {
            if (port.Direction != Direction.Input && connected < Bit.FirstNet)
            {
                continue;
            }

            if (bits[inner] < 0)
            {
                bits[inner] = connected;
            }
            else if (port.Direction != Direction.Input)
            {
                drivers.Connect(connected, bits[inner]);
            }
        }
    }

    private string PathBelowTop(int scope, YosysPort port) => flat.PathOf(scope, port.Name)[(flat.Scopes[0].Name.Length + 1)..];

    /// <summary>Puts a boundary in a port, and returns the bits on its inner side.</summary>
    private int[] Border(YosysPort port, int[] outer, Origin origin)
    {
        bool isInput = port.Direction == Direction.Input;
        int[] source = isInput ? outer : Array.ConvertAll(outer, _ => drivers.NewBit());
        int[] crossed = Boundary(source, isInput ? origin : origin with { Scope = flat.Scopes[origin.Scope].Parent });
        flat.Outputs.Add(new FlatOutput(PathBelowTop(origin.Scope, port), crossed, origin));
        foreach (var (reader, driver) in outer.Zip(crossed).Where(pair => !isInput && pair.First >= Bit.FirstNet))
        {
            drivers.Connect(reader, driver);
        }

        return isInput ? crossed : source;
    }

    private int[] Boundary(int[] outer, Origin origin)
    {
        var cell = new YosysCell("", RepeatedModules.BoundaryType, origin.Span)
        {
            Scope = origin.Scope,
            ["A"] = outer,
            ["Y"] = Array.ConvertAll(outer, _ => drivers.NewBit()),
        };
        drivers.Claim(flat.Add(cell));
        return cell.Output;
    }
}
