using System.Numerics;
using System.Text.RegularExpressions;
using Emu.Fpga.Build;
using Emu.Fpga.Verilog;
using Emu.Frontend.Yosys;
using Emu.Kernels;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Engines;
using Emu.Netlists.Passes;
using Emu.Netlists.Storage;

namespace Emu.Fpga.Refinements;

/// <summary>A run of a <see cref="Miter"/> that refutes a claim in its last cycle.</summary>
/// <param name="Claim">What is refuted.</param>
/// <param name="Inputs">For each host cycle, the value of each input.</param>
/// <param name="Method">How it was found.</param>
internal sealed record Finding(Claim Claim, ImmutableArray<BigInteger[]> Inputs, string Method)
{
    public string? WaveFile { get; init; }

    public string When => $"(host cycle {Inputs.Length - 1}, {Method})";

    public string Help => WaveFile is null ? "emu verify --replace gives the waveform" : $"the waveform is in {WaveFile}";

    public Diagnostic ToDiagnostic(string node) => Claim.Property switch
    {
        Property.EqualTokens => RefinementDiagnostics.WrongToken(node, Claim.Port, this),
        Property.NoExtraneousDependencies => RefinementDiagnostics.ExtraneousDependency(node, Claim.Port, this),
        _ => RefinementDiagnostics.NotSelfCleaning(node, Claim.Port, this),
    };
}

/// <summary>Looks for a run in which a node is no LI-BDN of its original: among random ones, and among all short ones.</summary>
internal sealed partial class NodeCheck(Miter miter, EngineFactory engines, CancellationToken cancellation)
{
    /// <summary>A node that owes a move, and keeps busy for this many cycles without making it, is taken never to.</summary>
    public const int Patience = 4096;

    /// <summary>The cycles for which the chances of stalls stay as they are.</summary>
    private const int Spell = 256;

    /// <summary>After this many spells, the FIFOs hold still for longer than the patience.</summary>
    private const int SpellsBetweenFreezes = 16;

    private static readonly double[] Chances = [0.02, 0.3, 0.9, 1];

    private Netlist Netlist => miter.Netlist;

    public Finding? Simulate(int cycles)
    {
        var history = new List<BigInteger[]>();
        using var engine = engines.Create(Netlist, EngineKind.Jit, cancellation);
        int[] waited = new int[miter.Claims.Length];
        foreach (var inputs in RandomInputs().Take(cycles))
        {
            cancellation.ThrowIfCancellationRequested();
            history.Add(inputs);
            Drive(engine, inputs);
            var (refuted, waiting) = (Bits.FromWords(engine.Evaluate(0)), Bits.FromWords(engine.Evaluate(1)));
            for (int claim = 0; claim < waited.Length; claim++)
            {
                waited[claim] = (waiting >> claim).IsEven ? 0 : waited[claim] + 1;
                if (!(refuted >> claim).IsEven || waited[claim] == Patience)
                {
                    string method = waited[claim] == Patience ? $"after {Patience:N0} cycles of waiting" : "under random stalls";
                    return new Finding(miter.Claims[claim], [.. history], method);
                }
            }

            engine.Advance(1);
        }

        return null;
    }

    /// <summary>The node's host cycles for a step, when nothing stalls it.</summary>
    public int MeasureCycles()
    {
        using var engine = engines.Create(Netlist, EngineKind.Jit, cancellation);
        long steps = 0;
        foreach (var inputs in RandomInputs().Take(Patience))
        {
            Drive(engine, [Bits.Ones(Netlist.Inputs[0].Width), .. inputs[1..]]);
            steps += (long)engine.Evaluate(2)[0];
            engine.Advance(1);
        }

        return (int)Math.Round((double)Patience / steps);
    }

    /// <summary>Has Yosys search all runs of this many host cycles.</summary>
    public Finding? Prove(int cycles)
    {
        using var folder = new TemporaryFolder("proof");
        var claims = Pruning.UnobservableState(Netlist with { Outputs = Netlist.Outputs[..1] });
        File.WriteAllText(folder["miter.v"], SsmModule.WritePlain(claims));
        string[] commands =
        [
            "read_verilog miter.v", "proc", "memory", "opt -keepdc -fast",
            $"tee -q -o proof.txt sat -tempinduct-baseonly -maxsteps {cycles} -set enable 1 -set-init-zero -prove out0 0 -show-inputs",
        ];
        var result = new EmbeddedYosys(engines.Cache, engines.Reporter).Run(folder.Path, commands, cancellation);
        new ToolResult("Yosys", result.Succeeded ? 0 : 1, result.Errors).ThrowIfFailed();
        string log = File.ReadAllText(folder["proof.txt"]);
        return log.Contains($"proved base case for {cycles} steps", StringComparison.Ordinal) ? null : Replay(log);
    }

    private void Drive(IEngine engine, BigInteger[] inputs)
    {
        foreach (var (port, value) in inputs.Index())
        {
            ulong[] words = new ulong[Bits.WordCount(Netlist.Inputs[port].Width)];
            Bits.ToWords(value, words);
            engine.SetInput(port, words);
        }
    }

    /// <summary>Emu's own engine says which claim Yosys's model refutes.</summary>
    private Finding Replay(string log)
    {
        using var engine = new Interpreter(Netlist);
        var history = new List<BigInteger[]>();
        foreach (var cycle in ModelRow().Matches(log).GroupBy(row => row.Groups["cycle"].Value))
        {
            var values = cycle.ToDictionary(row => row.Groups["name"].Value, row => row.Groups["bits"].Value);
            history.Add([.. Netlist.Inputs.Select((_, port) =>
                values.GetValueOrDefault($"in{port}", "").Aggregate(BigInteger.Zero, (value, bit) => (2 * value) + (bit - '0')))]);
            Drive(engine, history[^1]);
            if (Bits.FromWords(engine.Evaluate(0)) is { IsZero: false } refuted)
            {
                return new Finding(miter.Claims[(int)BigInteger.TrailingZeroCount(refuted)], [.. history], "in the bounded proof");
            }

            engine.Advance(1);
        }

        throw new InfrastructureException(BuildDiagnostics.ToolFailed("Yosys", "it gave neither a proof nor a run that refutes a claim"));
    }

    private IEnumerable<BigInteger[]> RandomInputs()
    {
        var random = new Random(1);
        for (int spell = 1; ; spell++)
        {
            double[] chances = [.. Enumerable.Range(0, Netlist.Inputs[0].Width).Select(_ => Chances[random.Next(Chances.Length)])];

            // Keys and addresses must meet again, so some spells draw from a few small values.
            int mostBits = random.Next(2) == 0 ? 2 : int.MaxValue;
            BigInteger[] inputs = [];
            for (int cycle = 0; cycle < Spell; cycle++)
            {
                var nudges = chances.Aggregate(BigInteger.Zero, (bits, chance) => (2 * bits) + (random.NextDouble() < chance ? 1 : 0));
                yield return inputs = [nudges, .. Netlist.Inputs.Skip(1).Select(port => Draw(Math.Min(port.Width, mostBits)))];
            }

            foreach (var still in Enumerable.Repeat<BigInteger[]>([0, .. inputs[1..]], spell % SpellsBetweenFreezes == 0 ? Patience + Spell : 0))
            {
                yield return still;
            }
        }

        BigInteger Draw(int width)
        {
            byte[] bytes = new byte[(width + 7) / 8];
            random.NextBytes(bytes);
            return Bits.Truncate(new BigInteger(bytes, isUnsigned: true), width);
        }
    }

    [GeneratedRegex(@"^ +(?<cycle>[0-9]+) \\(?<name>\w+) .* (?<bits>[01]+)$", RegexOptions.Multiline)]
    private static partial Regex ModelRow();
}
