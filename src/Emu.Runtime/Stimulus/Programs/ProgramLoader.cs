using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Stimulus.Programs;

/// <summary>Where a program went, and where it has <c>tohost</c>.</summary>
internal sealed record LoadedProgram(ImmutableArray<Bank> Banks, Extent? ToHost);

/// <summary>Puts programs in memories. It changes their first contents and nothing else, so nothing is rebuilt.</summary>
internal sealed class ProgramLoader
{
    private readonly Netlist netlist;
    private readonly MemoryEditor editor;
    private readonly IReporter reporter;

    private ProgramLoader(Netlist netlist, IReporter reporter)
    {
        this.netlist = netlist;
        this.reporter = reporter;
        editor = new MemoryEditor(netlist);
    }

    public static (Netlist Netlist, ImmutableArray<LoadedProgram> Programs) Load(
        Netlist netlist, ImmutableArray<ProgramSpec> programs, UserFiles files, IReporter reporter)
    {
        var loader = new ProgramLoader(netlist, reporter);
        ImmutableArray<LoadedProgram> loaded =
        [
            .. programs.GroupBy(program => program.File).Select(uses => loader.Load(uses.Key, Parse(uses.Key, files.ReadBytes(uses.Key)), [.. uses])),
        ];
        return (loader.editor.Build(), loaded);
    }

    private static ProgramImage Parse(string file, byte[] bytes)
    {
        if (bytes.AsSpan().StartsWith(ElfFile.Magic))
        {
            return ElfFile.Parse(file, bytes);
        }

        if (file.EndsWith(".bin", StringComparison.OrdinalIgnoreCase))
        {
            return new ProgramImage { Runs = bytes.Length == 0 ? [] : [new ByteRun(0, bytes)], IsRelative = true };
        }

        using var reader = UserFiles.Decode(new MemoryStream(bytes));
        string text = reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        return text.AsSpan().TrimStart().StartsWith(':') ? IntelHexFile.Parse(file, text) : HexFile.Parse(file, text);
    }

    private LoadedProgram Load(string file, ProgramImage image, ImmutableArray<ProgramSpec> uses)
    {
        if (image.Runs.IsEmpty && !image.Rows.Any())
        {
            throw new RefusalException(StimulusDiagnostics.MalformedProgram(new SourceSpan(file, 0), "it holds nothing to load"));
        }

        if (uses.Any(use => use.Base is null) && uses.Any(use => use.Base is not null) && !image.IsRelative)
        {
            throw new RefusalException(StimulusDiagnostics.BaseNeeded(file));
        }

        ImmutableArray<Bank> banks =
        [
            .. uses.SelectMany(use => Bank.Named(netlist, use.Memory ?? LargestMemory(file)).Select(bank => bank with { Base = use.Base ?? 0 })),
        ];
        if (image.HasOnlyByteValues && banks.All(bank => bank.RowWidth % 8 == 0))
        {
            image = image.RowsAsBytes();
            if (banks.Any(bank => bank.RowWidth > 8))
            {
                reporter.Report(StimulusDiagnostics.HexReadAsBytes(file));
            }
        }

        if (uses[0].Base is null && !image.IsRelative)
        {
            banks = [.. banks.Select(bank => Placed(bank, image))];
        }

        // A file without addresses is a whole copy for each memory. One with addresses is shared out among them.
        foreach (var group in image.IsRelative ? banks.Select(bank => ImmutableArray.Create(bank)) : [banks])
        {
            StoreBytes(file, image, group);
            StoreRows(file, image, group);
        }

        return new LoadedProgram(banks, image.ToHost);
    }

    /// <summary>With no base given, rows go where <c>$readmemh</c> would put them.</summary>
    private static Bank Placed(Bank bank, ProgramImage image) => image.Runs.IsEmpty || AreRowsOf(bank, image)
        ? bank with { Base = (ulong)Math.Max(0, bank.First.FirstIndex) * (ulong)bank.RowBytes }
        : bank.Around(image.Runs.Min(run => run.Address));

    /// <summary>In a memory of bytes, values of two digits are rows as well, if it has all their indices.</summary>
    private static bool AreRowsOf(Bank bank, ProgramImage image) =>
        image.HasOnlyByteValues && bank.RowWidth == 8 && image.Runs.All(run =>
            (Int128)run.Address >= bank.First.FirstIndex
            && (Int128)run.Address + run.Bytes.Length <= (Int128)bank.First.FirstIndex + bank.First.Depth);

    private string LargestMemory(string file)
    {
        string[] paths = Names.MemoryPaths(netlist);
        var largest = netlist.Memories.Index().GroupBy(memory => memory.Item.Depth * memory.Item.Width).MaxBy(size => size.Key)?.ToList() ?? [];
        if (largest is not [var only])
        {
            var places = largest.Take(8).Select(memory => new Place(memory.Item.Origin.Span, paths[memory.Index]));
            throw new RefusalException(StimulusDiagnostics.NoObviousMemory(file, places));
        }

        reporter.Report(StimulusDiagnostics.MemoryChosen(file, paths[only.Index]));
        return paths[only.Index];
    }

    private void StoreBytes(string file, ProgramImage image, ImmutableArray<Bank> banks)
    {
        if (image.Runs.IsEmpty)
        {
            return;
        }

        ImmutableArray<ByteRun> runs = image.IsRelative ? [.. image.Runs.Select(run => run with { Address = banks[0].Base })] : image.Runs;
        foreach (var bank in banks)
        {
            bank.RequireWholeBytes();
            foreach (var extent in image.Zeros)
            {
                editor.Clear(bank, extent);
            }

            foreach (var run in runs)
            {
                editor.Write(bank, run);
            }
        }

        foreach (var run in runs)
        {
            RequireHeld(file, run, banks);
        }
    }

    private static void RequireHeld(string file, ByteRun run, ImmutableArray<Bank> banks)
    {
        var end = (UInt128)run.Address + (ulong)run.Bytes.Length;
        for (UInt128 next = run.Address; next < end;)
        {
            var holder = banks.FirstOrDefault(bank => next <= ulong.MaxValue && bank.Holds((ulong)next)) ?? throw DoesNotFit(
                file, $"its bytes from 0x{next:x} to 0x{end - 1:x}", banks);
            next = (UInt128)holder.Base + holder.Bytes;
        }
    }

    private void StoreRows(string file, ProgramImage image, ImmutableArray<Bank> banks)
    {
        foreach (var (index, value, line) in image.Rows)
        {
            bool isHeld = false;
            foreach (var bank in banks)
            {
                ulong first = image.IsRelative ? 0 : bank.Base / (ulong)bank.RowBytes;
                if (index < first || index - first >= (ulong)bank.First.Depth)
                {
                    continue;
                }

                if (value.GetBitLength() > bank.RowWidth)
                {
                    string problem = $"the value has {value.GetBitLength()} bits, and a row of '{bank.Path}' has {bank.RowWidth}";
                    throw new RefusalException(StimulusDiagnostics.MalformedProgram(new SourceSpan(file, line), problem));
                }

                editor.WriteRow(bank, (long)(index - first), value);
                isHeld = true;
            }

            if (!isHeld)
            {
                throw DoesNotFit(file, $"its row 0x{index:x}, on line {line}", banks);
            }
        }
    }

    private static RefusalException DoesNotFit(string file, string what, ImmutableArray<Bank> banks) =>
        new(StimulusDiagnostics.DoesNotFit(file, what, banks.Take(8).Select(bank => bank.Place)));
}
