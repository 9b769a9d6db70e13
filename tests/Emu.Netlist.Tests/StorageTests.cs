using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Netlists.Engines;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Netlists.Tests;

public sealed class StorageTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_netlist_reads_back_as_it_was_written()
    {
        var netlist = RandomNetlists.Generate(7, ports: 2);
        var copy = NetlistReader.FromBytes(NetlistWriter.ToBytes(netlist));
        Assert.Equal(NetlistText.Print(netlist), NetlistText.Print(copy));
        Assert.Equal(EngineTrace.Of(new Interpreter(netlist), netlist, 0), EngineTrace.Of(new Interpreter(copy), copy, 0));
    }

    [Fact]
    public void A_damaged_netlist_is_refused_or_is_still_well_formed()
    {
        byte[] whole = NetlistWriter.ToBytes(RandomNetlists.Generate(3, cells: 10));
        var random = new Random(0);
        int refused = 0;
        for (int trial = 0; trial < 500; trial++)
        {
            byte[] bytes = [.. whole];
            bytes[random.Next(bytes.Length)] ^= (byte)random.Next(1, 256);
            var failure = Record.Exception(() => new Interpreter(NetlistReader.FromBytes(bytes)).Advance(2));
            Assert.True(failure is null or InvalidDataException, failure?.ToString());
            refused += failure is null ? 0 : 1;
        }

        Assert.True(refused > 250);
        Assert.Throws<InvalidDataException>(() => NetlistReader.FromBytes(whole[..^1]));
    }

    [Fact]
    public void Clocks_and_formats_that_a_run_could_not_follow_are_refused()
    {
        var sound = Printing(FormatPiece.Of(Conversion.Binary, 0, 8));
        Netlist[] flawed =
        [
            sound with { Timebase = new Timebase([new Clock("clk", 0)], 1) },
            sound with { Timebase = new Timebase([new Clock("clk", 10), new Clock("other", 14)], 2) },
            Printing(FormatPiece.Of(Conversion.Binary, 0, int.MaxValue)),
            Printing(FormatPiece.Of((Conversion)200, 0)),
            Printing(FormatPiece.Of(Conversion.Binary, 0, 8, (Padding)200)),
        ];

        Assert.Single(NetlistReader.FromBytes(NetlistWriter.ToBytes(sound)).Effects);
        Assert.All(flawed, netlist => Assert.Throws<InvalidDataException>(() => NetlistReader.FromBytes(NetlistWriter.ToBytes(netlist))));

        static Netlist Printing(FormatPiece piece)
        {
            var builder = new NetlistBuilder();
            builder.AddEffect(EffectKind.Print, builder.Logic.Bit(true), [builder.Logic.Bit(true)], piece);
            return builder.Build();
        }
    }

    [Fact]
    public void Concurrent_users_make_an_entry_once()
    {
        int made = 0;
        var texts = Enumerable.Range(0, 4).AsParallel().WithDegreeOfParallelism(4).Select(_ =>
            File.ReadAllText(new ContentCache(folder.Path).GetOrCreate(CacheArea.Kernels, "entry", path =>
            {
                Interlocked.Increment(ref made);
                File.WriteAllText(path, "half");
                Thread.Sleep(100);
                File.AppendAllText(path, " and half");
            }))).ToList();

        Assert.Equal(1, made);
        Assert.All(texts, text => Assert.Equal("half and half", text));
    }

    [Fact]
    public void An_interrupted_entry_leaves_nothing()
    {
        var cache = new ContentCache(folder.Path);
        Assert.Throws<OperationCanceledException>(() => cache.GetOrCreate(CacheArea.Kernels, "entry", path =>
        {
            File.WriteAllText(path, "half");
            throw new OperationCanceledException();
        }));
        Assert.Empty(Directory.GetFiles(folder["kernels"]));
    }

    [Fact]
    public void A_cache_that_cannot_be_written_is_named()
    {
        var cache = new ContentCache(folder.Write("a file", ""));
        var failure = Assert.Throws<InfrastructureException>(() => cache.GetOrCreate(CacheArea.Kernels, "entry", _ => { }));
        Assert.Equal("EMU0001", failure.Diagnostics[0].Id);
        Assert.Contains("a file", failure.Message);
    }
}
