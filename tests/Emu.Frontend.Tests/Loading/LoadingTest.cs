using Emu.Frontend.Inputs;
using Emu.Frontend.Sources;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Frontend.Tests.Loading;

/// <summary>Loads designs from a scratch folder. It uses the user's cache, so that Yosys is compiled only once.</summary>
public abstract class LoadingTest : IDisposable
{
    private protected ScratchFolder Folder { get; } = new();

    private protected RecordingReporter Reporter { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>A top whose items start on line 2, with a count of the clock's edges.</summary>
    private protected static string Top(string items) =>
        $"module top (input logic clk); logic [7:0] cycle = 0; always @(posedge clk) cycle <= cycle + 1;\n{items}\nendmodule\n";

    private protected static string Lines(params string[] lines) => string.Concat(lines.Select(line => line + "\n"));

    private protected DesignSpec Spec(params string[] arguments) => DesignSettings.Read(arguments, Folder.Path);

    private protected Netlist Load(DesignSpec spec) => DesignLoader.Load(spec, ContentCache.ForUser(), Reporter);

    private protected Netlist Load(string source, params string[] flags)
    {
        Folder.Write("top.sv", source);
        return Load(Spec(["top.sv", .. flags]));
    }

    private protected Outcome Run(string source, params string[] flags) => Outcome.Of(Load(source, flags));

    private protected Diagnostic Refusal(string source, params string[] flags) =>
        Assert.Throws<RefusalException>(() => Load(source, flags)).Diagnostics[0];

    /// <summary>Checks that a design prints something, and the same as in Icarus Verilog.</summary>
    private protected void AssertAgreesWithIcarus(string source, params string[] plusargs)
    {
        string output = Run(source, plusargs).Output;
        Folder.Write("clock.sv", "module clock; reg clk = 0; always #5 clk = !clk; top top (clk); endmodule");
        Tool.Run(Folder.Path, "iverilog", "-g2012", "-o", "simulation", "top.sv", "clock.sv");
        string expected = Tool.Run(Folder.Path, "vvp", ["-n", "simulation", .. plusargs]).Replace("clock.top", "top", StringComparison.Ordinal);
        Assert.NotEmpty(output);
        Assert.Equal(expected, SourceText.ToUnicode(output));
    }
}
