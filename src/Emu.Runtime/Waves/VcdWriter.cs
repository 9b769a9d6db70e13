using System.Buffers;
using System.Buffers.Text;
using System.Text;

namespace Emu.Runtime.Waves;

/// <summary>Writes the value change dump of IEEE 1364. It has no date, so that equal runs give equal files.</summary>
internal sealed class VcdWriter : IWaveWriter
{
    private const int FlushBytes = 1 << 16;
    private const int MostTimeDigits = 20;

    private readonly Stream stream;
    private readonly ImmutableArray<int> widths;
    private readonly string[] codes;
    private readonly ArrayBufferWriter<byte> pending = new(2 * FlushBytes);
    private int timesWritten;

    public VcdWriter(Stream stream, WaveHierarchy hierarchy)
    {
        this.stream = stream;
        widths = hierarchy.TraceWidths;
        codes = [.. Enumerable.Range(0, widths.Length).Select(CodeOf)];
        WriteLine("$version Emu $end");
        WriteLine($"$timescale {TimescaleOf(hierarchy.TimeExponent)} $end");
        Declare(hierarchy.Top);
        WriteLine("$enddefinitions $end");
    }

    public void MoveTo(long time)
    {
        CloseFirstValues();
        if (pending.WrittenCount >= FlushBytes)
        {
            Flush();
        }

        var line = pending.GetSpan(MostTimeDigits + 2);
        line[0] = (byte)'#';
        Utf8Formatter.TryFormat(time, line[1..], out int digits);
        line[digits + 1] = (byte)'\n';
        pending.Advance(digits + 2);
        if (timesWritten == 0)
        {
            WriteLine("$dumpvars");
        }

        timesWritten = Math.Min(timesWritten + 1, 2);
    }

    public void Change(int trace, ReadOnlySpan<ulong> value)
    {
        int width = widths[trace];
        var line = pending.GetSpan(width + codes[trace].Length + 3);
        int length = 0;
        if (width == 1)
        {
            line[length++] = (byte)('0' + value[0]);
        }
        else
        {
            line[length++] = (byte)'b';
            for (int bit = HighestBit(value); bit >= 0; bit--)
            {
                line[length++] = (byte)('0' + ((value[bit / 64] >> bit) & 1));
            }

            line[length++] = (byte)' ';
        }

        length += Encoding.ASCII.GetBytes(codes[trace], line[length..]);
        line[length++] = (byte)'\n';
        pending.Advance(length);
    }

    public void Dispose()
    {
        using (stream)
        {
            CloseFirstValues();
            Flush();
        }
    }

    private static int HighestBit(ReadOnlySpan<ulong> value)
    {
        int word = value.LastIndexOfAnyExcept(0UL);
        return word < 0 ? 0 : (word * 64) + (int)ulong.Log2(value[word]);
    }

    /// <summary>The trace's number in base 94, whose digits are the printable characters.</summary>
    private static string CodeOf(int trace) => (char)('!' + (trace % 94)) + (trace < 94 ? "" : CodeOf((trace / 94) - 1));

    private static string TimescaleOf(int exponent)
    {
        int unit = (2 - exponent) / 3;
        return $"1{new string('0', exponent + (3 * unit))}{WaveTime.Units[unit]}";
    }

    private void Declare(WaveScope scope)
    {
        WriteLine($"$scope {(scope.Module is null ? "begin" : "module")} {scope.Name} $end");
        foreach (var variable in scope.Variables)
        {
            WriteLine($"$var wire {variable.Width} {codes[variable.Trace]} {variable.Declaration} $end");
        }

        foreach (var child in scope.Children)
        {
            Declare(child);
        }

        WriteLine("$upscope $end");
    }

    private void CloseFirstValues()
    {
        if (timesWritten == 1)
        {
            WriteLine("$end");
        }
    }

    private void WriteLine(string line) => Encoding.UTF8.GetBytes(line + "\n", pending);

    private void Flush()
    {
        stream.Write(pending.WrittenSpan);
        pending.ResetWrittenCount();
    }
}
