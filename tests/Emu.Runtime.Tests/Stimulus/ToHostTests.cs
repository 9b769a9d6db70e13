using Emu.Netlists;
using Emu.Netlists.Building;
using Emu.Runtime.Stimulus;

namespace Emu.Runtime.Tests.Stimulus;

public sealed class ToHostTests : IDisposable
{
    private const uint Base = 0x8000_0000;

    private readonly Rig rig = new();

    public void Dispose() => rig.Dispose();

    [Theory]
    [InlineData(8, 1UL, "Finished", 20, null)]
    [InlineData(8, 257UL, "Failed", 20, "exit code 128 ")]
    [InlineData(32, 1UL, "Finished", 5, null)]
    [InlineData(32, 7UL, "Failed", 5, "exit code 3 ")]
    [InlineData(32, 0UL, "Limit", 50, null)]
    [InlineData(32, 0x8000_1000UL, "Refused", 5, "0x80001000")]
    [InlineData(64, 0x0101_0000_0000_0041UL, "Refused", 3, "a device")]
    [InlineData(256, 85UL, "Failed", 1, "exit code 42 ")]
    public void The_store_ends_the_run(int rowWidth, ulong value, string status, long cycles, string? said)
    {
        var result = rig.Run(rig.Apply(Storing(rowWidth, value), Program(toHost: Base + 16)), 50).Result;
        Assert.Equal((status, cycles), (result.Status.ToString(), result.Cycles));
        Assert.Contains(said ?? "", result.Failure?.Message ?? "", StringComparison.Ordinal);
    }

    [Fact]
    public void Another_address_needs_no_other_kernel()
    {
        var design = Storing(128, 1);
        Assert.Equal(Rig.Structure(rig.Apply(design, Program(Base + 16))), Rig.Structure(rig.Apply(design, Program(Base + 40))));
    }

    [Fact]
    public void A_given_address_wins_and_the_watch_can_be_turned_off()
    {
        var given = Program(Base + 32) with { ToHost = new ToHostSpec { Address = Base + 16 } };
        Assert.Equal(RunStatus.Finished, rig.Run(rig.Apply(Storing(32, 1), given), 50).Result.Status);

        var off = Program(Base + 16) with { ToHost = new ToHostSpec { Enabled = false } };
        Assert.Equal(RunStatus.Limit, rig.Run(rig.Apply(Storing(32, 1), off), 50).Result.Status);
    }

    [Fact]
    public void A_bus_can_be_watched_instead()
    {
        var options = new StimulusOptions { ToHost = new ToHostSpec { Address = 16, Bus = new BusSpec("write", "address", "data") } };
        var result = rig.Run(rig.Apply(Storing(32, 9), options), 50).Result;
        Assert.Equal((5, "the program wrote exit code 4 to tohost"), (result.Cycles, result.Failure?.Message));
    }

    [Fact]
    public void A_bus_too_narrow_for_an_exit_code_is_refused()
    {
        var options = new StimulusOptions { ToHost = new ToHostSpec { Address = 16, Bus = new BusSpec("write", "address", "data") } };
        Assert.Equal(622, rig.Refusal(Storing(8, 257), options).Code);
    }

    [Fact]
    public void A_second_program_is_not_passed_over_in_silence()
    {
        var builder = NetlistBuilder.Extending(Storing(32, 1));
        builder.AddMemory("rom", 32, 64);
        File.WriteAllBytes(rig.Folder["q.elf"], TinyElf.Of(Base, [1, 2, 3, 4], toHost: Base + 32));
        var first = Program(Base + 16);

        rig.Apply(builder.Build(), first with { Programs = [.. first.Programs, new ProgramSpec("q.elf", "rom")] });

        Assert.Equal([620], rig.ReportedCodes);
        Assert.Equal(623, rig.Refusal(builder.Build(), first with { Programs = [.. first.Programs, new ProgramSpec("q.elf", "ram")] }).Code);
    }

    [Fact]
    public void A_tohost_that_cannot_be_watched_is_told()
    {
        var design = Storing(32, 1);
        rig.Apply(design, Program(toHost: 0x100));
        Assert.Equal([620], rig.ReportedCodes);
        Assert.Equal(620, rig.Refusal(design, Program(null) with { ToHost = new ToHostSpec { Address = 0x100 } }).Code);
        Assert.Equal(621, rig.Refusal(design, Program(null) with { ToHost = new ToHostSpec { Bus = new("write", "address", "data") } }).Code);
    }

    [Theory]
    [InlineData("ram", 32, 0x101, "Failed")]
    [InlineData("ram", 32, 1, "Finished")]
    [InlineData("ram", 256, 0x101, "Failed")]
    [InlineData("ram0,ram1,ram2,ram3", 8, 0x101, "Failed")]
    [InlineData("ram0,ram1,ram2,ram3", 8, 1, "Finished")]
    public void A_word_that_is_stored_byte_by_byte_is_judged_when_it_is_whole(string memories, int width, int value, string status)
    {
        string[] lanes = memories.Split(',');
        int rowWidth = width * lanes.Length;
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var (row, bit) = Math.DivRem(16 * 8, rowWidth);
        var mask = builder.AddRegister("mask", rowWidth, new System.Numerics.BigInteger(0xff) << bit);
        builder.SetNext(mask, logic.Binary(CellKind.ShiftLeft, mask, logic.Constant(8, 8)));
        var data = logic.Constant(rowWidth, new System.Numerics.BigInteger(value) << bit);
        foreach (var (lane, name) in lanes.Index())
        {
            var own = logic.Slice(mask, lane * width, width);
            builder.AddWrite(builder.AddMemory(name, width, 64), logic.Any(own), logic.Constant(8, row), logic.Slice(data, lane * width, width), own);
        }

        var options = Program(Base + 16) with { Programs = [new ProgramSpec("p.elf", memories)] };
        var result = rig.Run(rig.Apply(builder.Build(), options), 50).Result;

        Assert.Equal((status, 4), (result.Status.ToString(), result.Cycles));
    }

    [Fact]
    public void The_idle_lanes_of_a_wide_bus_are_not_judged()
    {
        var options = Program(Base + 16) with { ToHost = new ToHostSpec { Bus = new BusSpec("write", "full_address", "data") } };
        var builder = NetlistBuilder.Extending(Storing(64, 0x1_0000_0001));
        var offset = builder.Logic.Resize(builder.Signals.Single(signal => signal.Name == "address").Net, 32);
        builder.AddSignal("full_address", builder.Logic.Add(offset, builder.Logic.Constant(32, Base)));

        Assert.Equal(RunStatus.Finished, rig.Run(rig.Apply(builder.Build(), options), 50).Result.Status);
    }

    /// <summary>Writes one row in each step, from row zero. Together they put the value at byte 16.</summary>
    private static Netlist Storing(int rowWidth, ulong value)
    {
        var builder = new NetlistBuilder();
        var logic = builder.Logic;
        var row = builder.AddRegister("row", 8);
        var left = builder.AddRegister("left", 256, new System.Numerics.BigInteger(value) << 128);
        builder.SetNext(row, logic.Add(row, logic.Constant(8, 1)));
        builder.SetNext(left, logic.Binary(CellKind.ShiftRight, left, logic.Constant(16, rowWidth)));
        builder.AddWrite(builder.AddMemory("ram", rowWidth, 64), logic.Bit(true), row, logic.Slice(left, 0, rowWidth));
        builder.AddSignal("write", logic.Bit(true));
        builder.AddSignal("address", logic.Binary(CellKind.Multiply, row, logic.Constant(8, rowWidth / 8)));
        builder.AddSignal("data", logic.Slice(left, 0, rowWidth));
        return builder.Build();
    }

    private StimulusOptions Program(uint? toHost)
    {
        File.WriteAllBytes(rig.Folder["p.elf"], TinyElf.Of(Base, [1, 2, 3, 4], toHost: toHost));
        return new StimulusOptions { Programs = [new ProgramSpec("p.elf", "ram")] };
    }
}
