using System.Text;
using System.Text.RegularExpressions;
using Emu.Cli.Terminal;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Tests.Terminal;

public sealed partial class ScreenTests : IDisposable
{
    private readonly MemoryStream device = new();
    private readonly ManualTime time = new();

    /// <summary>What a terminal would show.</summary>
    private string Shown => Invisible().Replace(Encoding.UTF8.GetString(device.ToArray()), "");

    public void Dispose() => device.Dispose();

    [Fact]
    public void The_progress_line_stays_below_the_output_and_leaves_no_trace()
    {
        using var screen = new Screen(device, isTerminal: true, time: time);
        using (var progress = new ProgressLine(screen, 4_000_000, time))
        {
            progress.Show(0);
            time.Pass(0.5);
            screen.Share(device).Write("first\n"u8);
            progress.Show(1_000_000);
            time.Pass(0.1);

            Assert.Equal("first\ncycle 1,000,000 of 4,000,000 (25%), 2.00 MHz", Shown);
        }

        time.Pass(0.1);
        Assert.Equal("first\n", Shown);
    }

    [Fact]
    public void An_unfinished_line_is_never_drawn_over()
    {
        using var screen = new Screen(device, isTerminal: true, time: time);
        using var working = screen.Working("compiling");
        screen.Share(device).Write("login: "u8);
        time.Pass(1);
        screen.Report(Diagnostic.Notice(1, "hello", null));

        Assert.Equal("login: \nnotice EMU0001: hello\n", Shown);
    }

    [Fact]
    public void A_log_gets_no_live_line()
    {
        using var screen = new Screen(device, isTerminal: false, time: time);
        using var progress = new ProgressLine(screen, null, time);
        progress.Show(5);
        time.Pass(1);

        Assert.Empty(device.ToArray());
    }

    /// <summary>A line that was erased, and the codes that turn wrapping off and on.</summary>
    [GeneratedRegex(@"[^\n\r]*\r\e\[K|\e\[\?7[lh]")]
    private static partial Regex Invisible();
}
