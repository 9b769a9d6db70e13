using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Fpga.Verilog;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Emu.Testing;

namespace Emu.Fpga.Tests.Flow;

/// <summary>Puts Verilog that was written by hand through the tools, in the place of a partition and its shell.</summary>
internal static class Sampler
{
    public static string Source { get; } = File.ReadAllText(Repository.PathOf("tests/Emu.Fpga.Tests/Flow/sampler.v"));

    public static Implementation Implement(string source, Board board) =>
        new ToolChain(ContentCache.ForUser(), SilentReporter.Instance)
            .Implement([new VerilogFile("sampler.v", source)], board, CancellationToken.None);

    /// <summary>A design whose partition is these lines, with the ports clk, rx and tx.</summary>
    public static string Around(string body) =>
        $"""
        module emu_top (input clk, input rx, output tx); emu_wrapper wrapper (clk, rx, tx); endmodule
        module emu_wrapper (input clk, input rx, output tx); emu_ssm ssm (clk, rx, tx); endmodule
        module emu_ssm (input clk, input rx, output tx);
        {body}
        endmodule
        """;
}
