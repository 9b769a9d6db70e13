using Emu.Cli.Plans;
using Emu.Testing;

namespace Emu.Cli.Tests.Commands;

/// <summary>Files and folders that are not what a command would expect.</summary>
public sealed class SurroundingsTests : IDisposable
{
    private readonly Desk desk = new();

    public void Dispose() => desk.Dispose();

    [Fact]
    public async Task A_pipe_is_not_read_to_see_whether_it_holds_a_plan()
    {
        Tool.Run(desk.Folder.Path, "mkfifo", "pipe");
        File.CreateSymbolicLink(desk.Folder["link"], "pipe");

        Assert.False(await Task.Run(() => PlanFile.IsAt(desk.Folder["link"])).WaitAsync(TimeSpan.FromSeconds(20)));
    }

    [Fact]
    public void A_working_directory_that_has_been_deleted_is_reported()
    {
        const string Script = "mkdir gone; cd gone; rmdir ../gone; \"$0\" doctor 2>&1; echo status $?";

        string printed = Tool.Run(desk.Folder.Path, "sh", "-c", Script, Path.Combine(AppContext.BaseDirectory, "emu"));

        Assert.StartsWith("error EMU0161", printed);
        Assert.EndsWith("status 2\n", printed);
    }

    [Theory]
    [InlineData("run", "--waves")]
    [InlineData("verify", "--waves")]
    [InlineData("run", "--cycles", "1", "--save")]
    [InlineData("plan", "--report")]
    [InlineData("plan", "--out")]
    public void A_file_that_the_summary_would_share_is_left_as_it_is(params string[] command)
    {
        desk.Folder.Write("top.sv", "module top(input clk); endmodule");
        desk.Folder.Write("old.fst", "precious");

        desk.Expect(ExitStatus.InputRefused, [.. command, "old.fst", "--summary", "old.fst", "top.sv"]);

        Assert.Equal("precious", File.ReadAllText(desk.Folder["old.fst"]));
    }
}
