namespace Emu.Fpga.Verilog;

/// <summary>One module, in a file of its name.</summary>
internal sealed record VerilogFile(string Name, string Text)
{
    private const string Folder = "shell/";

    /// <summary>The modules of hardware/shell, which are the same for every partition.</summary>
    public static ImmutableArray<VerilogFile> Shell { get; } =
    [
        .. typeof(VerilogFile).Assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(Folder, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal)
            .Select(Read),
    ];

    private static VerilogFile Read(string resource)
    {
        using var reader = new StreamReader(typeof(VerilogFile).Assembly.GetManifestResourceStream(resource)!);
        return new VerilogFile(resource[Folder.Length..], reader.ReadToEnd());
    }
}
