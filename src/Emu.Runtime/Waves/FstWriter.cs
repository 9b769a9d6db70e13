namespace Emu.Runtime.Waves;

/// <summary>
/// Writes GTKWave's Fast Signal Trace format: a row of blocks, each a type, a length and a body. The names come first,
/// and the header is renewed after each block of changes, so even a killed run leaves a file that can be read.
/// </summary>
internal sealed class FstWriter : IWaveWriter
{
    private const int DefaultBlockBytes = 32 << 20;

    private const int HeaderBlock = 0;
    private const int ChangesBlock = 1;
    private const int GeometryBlock = 3;
    private const int HierarchyBlock = 4;

    private const int ModuleScope = 0;
    private const int BeginScope = 3;
    private const int WireVariable = 16;
    private const int NoDirection = 0;
    private const int OpenScope = 254;
    private const int CloseScope = 255;

    private const int VersionBytes = 128;
    private const int DateBytes = 119;
    private const int VerilogFile = 0;

    private readonly Stream stream;
    private readonly WaveHierarchy hierarchy;
    private readonly int blockBytes;
    private readonly FstChanges changes;
    private readonly FstBuffer body = new();
    private long? startTime;
    private int blocks;
    private int scopes;
    private int variables;
    private int traces;

    public FstWriter(Stream stream, WaveHierarchy hierarchy, int blockBytes = DefaultBlockBytes)
    {
        this.stream = stream;
        this.hierarchy = hierarchy;
        this.blockBytes = blockBytes;
        changes = new FstChanges(hierarchy.TraceWidths);
        WriteHeader();
        WriteGeometry();
        WriteHierarchy();
    }

    public void MoveTo(long time)
    {
        if (changes.ChangeBytes + changes.TimeCount >= blockBytes)
        {
            WriteChanges();
        }

        startTime ??= time;
        changes.MoveTo(time);
    }

    public void Change(int trace, ReadOnlySpan<ulong> value) => changes.Change(trace, value);

    public void Dispose()
    {
        using (stream)
        {
            if (changes.TimeCount > 0)
            {
                WriteChanges();
            }
        }
    }

    private void WriteHeader()
    {
        body.AddFixed(startTime ?? 0);
        body.AddFixed(changes.EndTime);

        // Readers learn the byte order of real values from this one.
        body.Add(BitConverter.GetBytes(Math.E));
        body.AddFixed(blockBytes);
        body.AddFixed(scopes);
        body.AddFixed(variables);
        body.AddFixed(traces);
        body.AddFixed(blocks);
        body.AddByte(hierarchy.TimeExponent);
        "Emu"u8.CopyTo(body.Append(VersionBytes));
        body.Append(DateBytes);
        body.AddByte(VerilogFile);
        body.AddFixed(0);
        stream.Position = 0;
        WriteBlock(HeaderBlock);
        stream.Position = stream.Length;
    }

    private void WriteGeometry()
    {
        var widths = new FstBuffer();
        foreach (int width in hierarchy.TraceWidths)
        {
            widths.AddVarint(width);
        }

        body.AddFixed(widths.Length);
        body.AddFixed(hierarchy.TraceWidths.Length);
        body.Add(widths.Packed());
        WriteBlock(GeometryBlock);
    }

    private void WriteHierarchy()
    {
        var names = new FstBuffer();
        Declare(hierarchy.Top, names);
        body.AddFixed(names.Length);
        body.Add(names.Gzipped());
        WriteBlock(HierarchyBlock);
    }

    private void Declare(WaveScope scope, FstBuffer names)
    {
        scopes++;
        names.AddByte(OpenScope);
        names.AddByte(scope.Module is null ? BeginScope : ModuleScope);
        names.AddText(scope.Name);
        names.AddText(scope.Module ?? "");
        foreach (var variable in scope.Variables)
        {
            variables++;
            names.AddByte(WireVariable);
            names.AddByte(NoDirection);
            names.AddText(variable.Declaration);
            names.AddVarint(variable.Width);

            // Zero declares the next trace. Any other number names an earlier one, counted from one.
            names.AddVarint(variable.Trace == traces ? 0 : variable.Trace + 1);
            traces = Math.Max(traces, variable.Trace + 1);
        }

        foreach (var child in scope.Children)
        {
            Declare(child, names);
        }

        names.AddByte(CloseScope);
    }

    private void WriteChanges()
    {
        changes.Drain(body);
        WriteBlock(ChangesBlock);
        blocks++;
        WriteHeader();
    }

    private void WriteBlock(int type)
    {
        var block = new FstBuffer();
        block.AddByte(type);
        block.AddFixed(sizeof(long) + body.Length);
        block.Add(body.Bytes);
        body.Clear();
        stream.Write(block.Bytes);
    }
}
