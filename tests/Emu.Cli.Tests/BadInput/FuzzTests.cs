using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using Emu.Cli.Regress;
using Emu.Cluster.Links;
using Emu.Cluster.V1;
using Emu.Farm.Suites;
using Emu.Fpga;
using Emu.Fpga.Boards;
using Emu.Fpga.Link;
using Emu.Fpga.Platforms;
using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Frontend.Printing;
using Emu.Frontend.Rewrites;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Effects;
using Emu.Netlists.Storage;
using Emu.Runtime.Channels;
using Emu.Runtime.RunAhead;
using Emu.Runtime.Snapshots;
using Emu.Runtime.Stimulus;
using Emu.Runtime.Tests.Stimulus;
using Emu.Testing;
using Google.Protobuf;

namespace Emu.Cli.Tests.BadInput;

public sealed class FuzzTests : IDisposable
{
    private const string Image = "// two words, then more\n@0 dead_beef 0000x001\n/* elsewhere */ @8\n1 2 3\n";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void File_lists()
    {
        folder.Write("top.sv", "");
        folder.Write("inner.f", "+define+A=1 top.sv");
        var fuzzer = new Fuzzer("// a list\n-f inner.f +incdir+a+b -DB='\"x y\"' -GN=8'hff /* c */ \"top.sv\" \\\n -y . +libext+.v --reset rst=1:4 # end\n");

        fuzzer.Try<RefusalException>(bytes => DesignSettings.Read(["-F", Write("files.f", bytes)], folder.Path));
    }

    [Fact]
    public void Design_files()
    {
        folder.Write("top.sv", "");
        var fuzzer = new Fuzzer("version: 1\nsources: &all [top.sv]\nlibrary_files: *all\nparameters: { N: 4, F: '\"a\"' }\nclock:\n  - clk=10\ninit: random:7\n");

        fuzzer.Try<RefusalException>(bytes => DesignSettings.Read([Write("design.yaml", bytes)], folder.Path));
    }

    [Fact]
    public void Suite_files()
    {
        folder.Write("top.sv", "");
        folder.Write("files.f", "+define+A=1 top.sv");
        folder.Write("design.yaml", "sources: top.sv");
        folder.Write("isa/deep/add.hex", "");
        folder.Write("golden.txt", "");
        var fuzzer = new Fuzzer(
            """
            version: 1
            design: { sources: [top.sv], top: top, load: [rom=golden.txt] }
            defaults: &all { cycles: 1000, timeout: 30s, matrix: { parameters: { WAYS: [1, 2] } } }
            tests:
              - { name: smoke, seeds: [7, 1..0x40], tags: [quick], at_limit: pass, init: random, start: 100, failure_waves: 20 }
              - { name: bad, expect_failure: 'gave (up|in)', pass_pattern: ['^ok$'], fail_pattern: 'x{2,3}', golden: golden.txt }
            """,
            """
            design: design.yaml
            tests:
              - name: isa
                programs: ['isa/*/a?d.hex', 'isa/**/*.hex']
                load: 'ram={program}@0x80000000'
                golden: '{stem}.{seed}.txt'
                matrix: { file_lists: [files.f], plusargs: { latency: [0, 20] }, partitions: [1, 2] }
            """);

        fuzzer.Try<RefusalException>(bytes =>
        {
            var suite = SuiteFile.Read(RegressFlags.Read([Write("suite.yaml", bytes)], folder.Path).Suite);
            new Expansion(suite, [], folder.Path, test => RegressFlags.ToSetup(test, new RecordingReporter())).Tests();
        });
    }

    [Fact]
    public void Platform_files() => new Fuzzer(TextsIn("configs/platforms", "*.yaml")).Try<RefusalException>(
        bytes => PlatformFile.Parse("platform.yaml", Encoding.Latin1.GetString(bytes), new InputContext(folder.Path, _ => null)));

    [Fact]
    public void Board_files() =>
        new Fuzzer(TextsIn("configs/boards", "*.yaml")).Try<RefusalException>(bytes => BoardFile.Parse("board.yaml", Encoding.Latin1.GetString(bytes)));

    [Fact]
    public void The_source_rewriter()
    {
        string[] sources = [.. TextsIn("tests/Emu.EndToEnd.Tests/Cases", "*v").Where(text => text.Length < 4000 && IsAccepted(text))];

        Assert.InRange(sources.Length, 20, 1000);
        new Fuzzer(sources).Try<RefusalException>(Rewrite);

        bool IsAccepted(string text) => Record.Exception(() => Rewrite(Encoding.Latin1.GetBytes(text))) is null;

        void Rewrite(byte[] bytes)
        {
            var spec = new DesignSpec { Sources = [Write("top.sv", bytes)] };
            DesignRewriter.Rewrite(SourceSet.Read(spec), spec, new TaskSites(), new RecordingReporter());
        }
    }

    [Fact]
    public void Images_that_the_design_reads()
    {
        string source = "module top (input clk, output [31:0] q); logic [31:0] m[16]; initial $readmemh(\"image.hex\", m); assign q = m[1]; endmodule";
        var spec = new DesignSpec { Sources = [folder.Write("top.sv", source)], WorkingDirectory = folder.Path };
        var elaboration = DesignLoader.Build(spec, ContentCache.ForUser(), new RecordingReporter(), CancellationToken.None);

        new Fuzzer(Image).Try<RefusalException>(bytes =>
        {
            Write("image.hex", bytes);
            DesignLoader.Bind(elaboration, spec, new RecordingReporter(), CancellationToken.None);
        });
    }

    [Fact]
    public void Programs()
    {
        var fuzzer = new Fuzzer(
            Encoding.Latin1.GetBytes(Image),
            [.. ":020000040000FA\n:0400000001020304F2\n:00000001FF\n"u8],
            TinyElf.Of(0x100, [1, 2, 3, 4, 5, 6, 7, 8], zeroBytes: 16, toHost: 0x108));

        fuzzer.Try<RefusalException>(bytes => Stimulate(new StimulusOptions { Programs = [new ProgramSpec(Write("program", bytes))] }));
    }

    [Fact]
    public void Dumps() =>
        new Fuzzer(
            """
            $date today $end $timescale 1 ns $end $scope module top $end
            $var wire 1 ! clk $end $var wire 8 "# addend [7:0] $end $var real 64 r level $end $upscope $end $enddefinitions $end
            #0 $dumpvars 0! bx "# $end #5 1! #10 0! b101 "# r1.5 r #15 1! #20 0! b11111111 "# $comment c $end #25 1!
            """).Try<RefusalException>(bytes => Stimulate(new StimulusOptions { Replay = new ReplaySpec(Write("dump.vcd", bytes)) }));

    [Fact]
    public void Netlists() => new Fuzzer([.. Enumerable.Range(0, 6).Select(seed => NetlistWriter.ToBytes(RandomNetlists.Generate(seed, 20)))])
        .Try<InvalidDataException>(bytes => NetlistReader.FromBytes(bytes));

    [Fact]
    public void Snapshots() => new Fuzzer(SampleSnapshot()).Try<RefusalException>(bytes => SnapshotFormat.FromBytes(bytes, "it"));

    [Fact]
    public void Snapshots_whose_checksums_hold()
    {
        byte[] sample = SampleSnapshot();
        using var records = new MemoryStream();
        new GZipStream(new MemoryStream(sample[12..^40]), CompressionMode.Decompress).CopyTo(records);

        new Fuzzer(records.ToArray()).Try<RefusalException>(bytes =>
        {
            using var packed = new MemoryStream();
            using (var packer = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            {
                packer.Write(bytes);
            }

            byte[] body = [.. sample[..12], .. packed.ToArray(), .. BitConverter.GetBytes(packed.Length)];
            SnapshotFormat.FromBytes([.. body, .. SHA256.HashData(body)], "it");
        });
    }

    [Fact]
    public void Frames_of_a_boards_link()
    {
        var line = new List<byte>();
        Framing.Write([1, Framing.Flag, 2, Framing.Escape], line);
        Framing.Write(new byte[16], line);

        new Fuzzer(line.ToArray()).Try<InvalidDataException>(bytes =>
        {
            var reader = new FrameReader(16);
            foreach (var end in bytes.Select(reader.Read).Where(end => end != FrameEnd.None))
            {
                Assert.True(end == FrameEnd.Intact ? reader.Body.Length is 4 or 16 : throw new InvalidDataException());
            }
        });
    }

    /// <summary>The sample has a run of one output, the step of an event, and the event.</summary>
    [Fact]
    public void Records_in_sound_frames()
    {
        var shell = new ShellDesign(Accumulator(), [2], [[]], hasStateAccess: true);

        new Fuzzer([[2, 9, 5, 0, 3, 4, 0, 4, 7]]).Try<InfrastructureException>(
            bytes => new RecordReader(shell, "board").Read(new Reply(5, false, bytes), mostSteps: 8, horizon: 8));
    }

    [Fact]
    public void Batches_of_tokens()
    {
        var batch = new TokenBatch { Runs = { new TokenRun { Channel = 5, Words = { 1, 2, 3, 4 } } }, Credits = { new Credit { Channel = 6 } } };

        new Fuzzer(batch.ToByteArray()).Try<InvalidDataException>(bytes => Link().Apply(Parse(TokenBatch.Parser, bytes)));
    }

    [Fact]
    public void Greetings() => new Fuzzer(new Greeting { Job = "job", Serial = 1, Receipts = { new Receipt { Channel = 6 } } }.ToByteArray())
        .Try<InvalidDataException>(bytes => Link().Resume(Parse(Greeting.Parser, bytes)));

    [Fact]
    public void Reports_of_running_ahead() => new Fuzzer([[.. new long[] { 1, 90, -1, 0, 3, 4, 0, 80, 2, 7, 10 }.SelectMany(BitConverter.GetBytes)]])
        .Try<InvalidDataException>(bytes => ReportCodec.Read([.. bytes.Chunk(8).Where(word => word.Length == 8).Select(word => BitConverter.ToUInt64(word))], 0, 2));

    private static string[] TextsIn(string folder, string pattern) =>
    [
        .. Directory.GetFiles(Repository.PathOf(folder), pattern, SearchOption.AllDirectories)
            .Order(StringComparer.Ordinal)
            .Select(file => File.ReadAllText(file, Encoding.Latin1)),
    ];

    private static byte[] SampleSnapshot() => File.ReadAllBytes(Repository.PathOf("tests/Emu.EndToEnd.Tests/Samples/version-1.snap"));

    /// <summary>gRPC itself refuses what is no message.</summary>
    private static T Parse<T>(MessageParser<T> parser, byte[] bytes)
        where T : IMessage<T> => Record.Exception(() => parser.ParseFrom(bytes)) is null ? parser.ParseFrom(bytes) : throw new InvalidDataException();

    private static TokenLink Link()
    {
        var link = new TokenLink();
        link.OpenReceiver(5, new ChannelShape(2, 3, []), new Doorbell());
        link.OpenSender(6, new ChannelShape(2, 3, []), new Doorbell());
        return link;
    }

    private static Netlist Accumulator()
    {
        var builder = new NetlistBuilder();
        var sum = builder.AddRegister("sum", 8);
        var addend = builder.AddInput("addend", 8);
        int memory = builder.AddMemory("memory", 32, 256);
        builder.AddWrite(memory, builder.Logic.Bit(true), sum, builder.Logic.Resize(addend, 32));
        builder.SetNext(sum, builder.Logic.Add(builder.Logic.Resize(builder.Read(memory, sum), 8), addend));
        builder.AddOutput("sum", sum);
        builder.AddEffect(EffectKind.Sample, builder.Logic.Any(addend), [sum]);
        return builder.Build();
    }

    private static void Stimulate(StimulusOptions options) => Stimuli.Apply(Accumulator(), options, new RecordingReporter());

    private string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(folder[name], bytes);
        return folder[name];
    }
}
