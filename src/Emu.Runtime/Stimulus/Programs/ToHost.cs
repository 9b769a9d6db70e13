using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;

namespace Emu.Runtime.Stimulus.Programs;

/// <summary>
/// Ends the run as RISC-V test programs ask: they store twice their exit code, plus one, to <c>tohost</c>. The logic
/// follows the stores, not the memory, so it ends the run in the cycle of the store and adds no read port.
/// The address lies in first values, so another program needs no other kernel.
/// </summary>
internal sealed class ToHost
{
    private const int WordWidth = 64;
    private const int LeastBytes = 4;

    private readonly NetlistBuilder builder;
    private readonly Logic logic;
    private readonly List<NetId> passes = [];

    private ToHost(Netlist netlist)
    {
        builder = NetlistBuilder.Extending(netlist);
        logic = builder.Logic;
    }

    public static Netlist Watch(Netlist netlist, ToHostSpec spec, ImmutableArray<LoadedProgram> programs, IReporter reporter)
    {
        var given = spec.Address is ulong address ? new Extent(address, LeastBytes) : null;
        var first = given ?? programs.Select(program => program.ToHost).FirstOrDefault(symbol => symbol is not null);
        if (!spec.Enabled || (first is null && spec.Bus is null))
        {
            return netlist;
        }

        var watcher = new ToHost(netlist);
        if (spec.Bus is not null)
        {
            watcher.WatchBus(netlist, spec.Bus, first ?? throw new RefusalException(StimulusDiagnostics.ToHostWithoutAddress()));
            return watcher.Build();
        }

        var words = programs.Select(program => (Word: given ?? program.ToHost, program.Banks))
            .Where(program => program.Word is not null)
            .Select(program => (Word: program.Word!, Banks: program.Banks.Where(bank => IsWrittenIn(bank, program.Word!)).ToList()))
            .ToList();
        foreach (var places in words.SelectMany(word => word.Banks, (word, bank) => (Bank: bank, word.Word)).GroupBy(place => place.Bank.Path))
        {
            var (bank, word) = places.First();
            watcher.WatchBank(bank, places.All(place => place.Word.Address == word.Address)
                ? word
                : throw new RefusalException(StimulusDiagnostics.TwoToHosts(bank.Path)));
        }

        if (given is not null && watcher.passes.Count == 0)
        {
            throw new RefusalException(StimulusDiagnostics.ToHostOutsideMemory(given.Address, Severity.Error));
        }

        foreach (var unwatched in words.Where(word => given is null && word.Banks.Count == 0).DistinctBy(word => word.Word.Address))
        {
            reporter.Report(StimulusDiagnostics.ToHostOutsideMemory(unwatched.Word.Address, Severity.Warning));
        }

        return watcher.passes.Count > 0 ? watcher.Build() : netlist;

        bool IsWrittenIn(Bank bank, Extent word) => Covers(bank, word) && netlist.Writes.Any(write => write.Memory == bank.Lanes[0]);
    }

    private static bool Covers(Bank bank, Extent word) => bank.Holds(word.Address) && bank.Holds(word.Address + LeastBytes - 1);

    /// <summary>With one copy of the program in each of many memories, the run passes when all have, and fails when one does.</summary>
    private Netlist Build()
    {
        logic.Origin = passes.Count == 1 ? logic.Origin : default;
        builder.AddEffect(EffectKind.Finish, passes.Aggregate(logic.And), []);
        return builder.Build();
    }

    private void WatchBus(Netlist netlist, BusSpec bus, Extent word)
    {
        var write = Names.Signal(netlist, bus.Write);
        var address = Names.Signal(netlist, bus.Address).Net;
        var data = Names.Signal(netlist, bus.Data).Net;
        if (ulong.Log2(word.Address) >= (ulong)logic.WidthOf(address))
        {
            throw new RefusalException(StimulusDiagnostics.ValueTooWide(bus.Address, logic.WidthOf(address), word.Address));
        }

        // The first beat alone could make a failure look like success.
        if (logic.WidthOf(data) < 8 * LeastBytes)
        {
            throw new RefusalException(StimulusDiagnostics.ToHostBusTooNarrow(bus.Data, logic.WidthOf(data)));
        }

        logic.Origin = write.Origin;
        var watched = builder.AddRegister("$tohost.address", logic.WidthOf(address), word.Address);

        // On a wide bus, the bytes travel in the lanes of their address.
        ulong lane = word.Address % (ulong)Math.Max(1, logic.WidthOf(data) / 8);
        var isStored = logic.And(logic.Any(write.Net), logic.Equal(address, watched));

        // With no strobes to go by, the lanes above the low word may hold anything. Many cores repeat the word there.
        Judge("$tohost", isStored, data, ShiftTo("$tohost", lane), Math.Min(word.Length, LeastBytes));
    }

    private void WatchBank(Bank bank, Extent word)
    {
        bank.RequireWholeBytes();
        logic.Origin = bank.First.Origin;
        string name = $"$tohost.{bank.First.Name}";
        var (firstRow, column) = Math.DivRem(word.Address - bank.Base, (ulong)bank.RowBytes);
        int rowsOfCode = ((int)column + LeastBytes + bank.RowBytes - 1) / bank.RowBytes;
        int rows = Math.Max(rowsOfCode, WordWidth / bank.RowWidth);

        var copies = new List<NetId>();
        var stores = new List<NetId>();
        for (int row = 0; row < rows; row++)
        {
            var watched = builder.AddRegister($"{name}.row{row}", WordWidth, firstRow + (ulong)row);
            var lanes = bank.Lanes.Select((memory, lane) => Follow($"{name}.copy{row}_{lane}", memory, watched)).ToList();
            copies.AddRange(lanes.Select(lane => lane.Value));
            stores.AddRange(lanes.Select(lane => lane.Stored));
        }

        var shift = ShiftTo(name, column);
        var storedOfCode = logic.Resize(logic.Binary(CellKind.ShiftRight, logic.Concat([.. stores]), shift), 8 * LeastBytes);
        Judge(name, AllStored(name, storedOfCode), logic.Concat([.. copies]), shift, word.Length);
    }

    private NetId ShiftTo(string name, ulong firstByte) => builder.AddRegister($"{name}.shift", 32, firstByte * 8);

    /// <summary>What the design has stored in a row, with this step's writes, and which bits those set.</summary>
    private (NetId Value, NetId Stored) Follow(string name, int memory, NetId row)
    {
        var copy = builder.AddRegister(name, builder.Memories[memory].Width);
        var value = copy;
        var none = logic.Zero(builder.Memories[memory].Width);
        var stored = none;
        foreach (var write in builder.Writes.Where(write => write.Memory == memory))
        {
            int width = Math.Max(WordWidth, logic.WidthOf(write.Address));
            var hits = logic.And(write.Enable, logic.Equal(logic.Resize(write.Address, width), logic.Resize(row, width)));
            value = logic.Mux(hits, logic.Or(logic.And(value, logic.Not(write.Mask)), logic.And(write.Data, write.Mask)), value);
            stored = logic.Or(stored, logic.Mux(hits, write.Mask, none));
        }

        builder.SetNext(copy, value);
        return (value, stored);
    }

    /// <summary>A narrow memory or bus takes a word over several steps. Its low byte alone could make a failure look like success.</summary>
    private NetId AllStored(string name, NetId stores)
    {
        int width = logic.WidthOf(stores);
        var earlier = builder.AddRegister($"{name}.stored", width);
        var isWhole = logic.All(logic.Or(earlier, stores));
        builder.SetNext(earlier, logic.Mux(isWhole, logic.Zero(width), logic.Or(earlier, stores)));
        return isWhole;
    }

    private void Judge(string name, NetId isStored, NetId bytes, NetId shift, ulong length)
    {
        var mask = builder.AddRegister($"{name}.mask", WordWidth, Bits.WordOnes((int)length * 8));
        var hasPassed = builder.AddRegister($"{name}.passed", 1);
        var value = logic.And(logic.Resize(logic.Binary(CellKind.ShiftRight, bytes, shift), WordWidth), mask);

        // The top 16 bits choose a device and a command, and an even value points at a system call.
        var isExit = logic.And(logic.Slice(value, 0, 1), logic.Not(logic.Any(logic.Slice(value, 48, 16))));
        var code = logic.Slice(value, 1, 47);
        builder.AddEffect(
            EffectKind.Fail,
            logic.And(isStored, logic.And(isExit, logic.Any(code))),
            [code],
            FormatPiece.Of("the program wrote exit code "),
            FormatPiece.Of(Conversion.Unsigned, 0),
            FormatPiece.Of(" to tohost"));
        builder.AddEffect(
            EffectKind.Refuse,
            logic.And(isStored, logic.And(logic.Not(isExit), logic.Any(value))),
            [value],
            FormatPiece.Of("the program wrote 0x"),
            FormatPiece.Of(Conversion.Hexadecimal, 0),
            FormatPiece.Of(" to tohost, which asks for a system call or a device; Emu serves only the exit, so turn tohost off if the design serves it"));

        var passed = logic.Or(hasPassed, logic.And(isStored, logic.Equal(value, logic.Constant(WordWidth, 1))));
        builder.SetNext(hasPassed, passed);
        passes.Add(passed);
    }
}
