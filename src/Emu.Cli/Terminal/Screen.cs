using System.Diagnostics;
using System.Text;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Terminal;

/// <summary>
/// Standard error. On a terminal it keeps one live line below the output, which it erases before anything else
/// is written, and never draws over a line that the design has left unfinished. Any thread may call it.
/// </summary>
internal sealed class Screen : IReporter, IDisposable
{
    private const string EraseLine = "\r\e[K";

    private static readonly TimeSpan RedrawPeriod = TimeSpan.FromMilliseconds(100);

    private readonly Lock gate = new();
    private readonly Stream device;
    private readonly bool coloured;
    private readonly List<LiveLine> lines = [];
    private readonly ITimer? redraw;
    private bool drawn;
    private bool midLine;

    public Screen(Stream device, bool isTerminal, bool coloured = false, TimeProvider? time = null)
    {
        this.device = device;
        this.coloured = coloured;
        Error = new SharedStream(device, this);
        if (isTerminal)
        {
            redraw = (time ?? TimeProvider.System).CreateTimer(_ => Draw(), null, 3 * RedrawPeriod, RedrawPeriod);
        }
    }

    /// <summary>For what the design prints to standard error.</summary>
    public Stream Error { get; }

    public bool IsTerminal => redraw is not null;

    public static Screen ForStandardError()
    {
        bool isTerminal = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        bool coloured = isTerminal && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        return new Screen(Console.OpenStandardError(), isTerminal, coloured);
    }

    /// <summary>Wraps a stream whose text may appear on the same terminal.</summary>
    public Stream Share(Stream output) => redraw is null ? output : new SharedStream(output, this);

    public void Report(Diagnostic diagnostic)
    {
        string text = diagnostic.ToString();
        int label = text.IndexOf(':', StringComparison.Ordinal);
        int colour = diagnostic.Severity switch
        {
            Severity.Error => 31,
            Severity.Warning => 33,
            _ => 36,
        };
        Tell(coloured ? $"\e[1;{colour}m{text[..label]}\e[0m{text[label..]}" : text);
    }

    /// <summary>Writes whole lines of Emu's own.</summary>
    public void Tell(string text)
    {
        lock (gate)
        {
            Erase();
            Send(midLine ? $"\n{text}\n" : $"{text}\n");
            midLine = false;
        }
    }

    public IDisposable? Working(string activity)
    {
        long started = Stopwatch.GetTimestamp();
        return Show(() => $"{activity}... {Stopwatch.GetElapsedTime(started).TotalSeconds:F0} s");
    }

    /// <summary>Makes some text the live line, until the result is disposed. The newest that is not null shows.</summary>
    public IDisposable Show(Func<string?> text)
    {
        var line = new LiveLine(this, text);
        lock (gate)
        {
            lines.Add(line);
        }

        return line;
    }

    /// <summary>Writes the design's text to a shared stream.</summary>
    public void Pass(Stream destination, ReadOnlySpan<byte> bytes)
    {
        lock (gate)
        {
            Erase();
            destination.Write(bytes);
            midLine = bytes.IsEmpty ? midLine : bytes[^1] != '\n';
        }
    }

    public void Dispose()
    {
        redraw?.Dispose();
        lock (gate)
        {
            lines.Clear();
            Erase();
        }
    }

    private void Draw()
    {
        // A reader that has paused holds the lock, and redraws must not pile up behind it.
        if (!gate.TryEnter())
        {
            return;
        }

        try
        {
            if (!midLine && lines.Select(line => line.Text()).LastOrDefault(text => text is not null) is { } text)
            {
                // With wrapping off, the line stays one line in a narrow window.
                Send($"{EraseLine}\e[?7l{text}\e[?7h");
                drawn = true;
            }
        }
        finally
        {
            gate.Exit();
        }
    }

    private void Erase()
    {
        if (drawn)
        {
            Send(EraseLine);
            drawn = false;
        }
    }

    private void Send(string text)
    {
        try
        {
            device.Write(Encoding.UTF8.GetBytes(text));
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            // There is nowhere left to report this, and the exit status still tells the outcome.
        }
    }

    private sealed class LiveLine(Screen screen, Func<string?> text) : IDisposable
    {
        public string? Text() => text();

        public void Dispose()
        {
            lock (screen.gate)
            {
                screen.lines.Remove(this);
                screen.Erase();
            }
        }
    }
}
