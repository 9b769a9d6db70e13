using Emu.Fpga.Boards;
using Emu.Fpga.Build;
using Emu.Fpga.Verilog;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;

namespace Emu.Cli.Fpga;

/// <summary>The folder of <c>emu fpga build</c>. Each file in it has a name that begins with <c>emu_</c>, or is the board's.</summary>
internal sealed class OutFolder
{
    private readonly Setting setting;
    private readonly string shown;

    public OutFolder(Setting setting, string inner = "")
    {
        this.setting = setting;
        shown = Path.Combine(setting.AsPath(), inner);
        if (File.Exists(setting.Context.FullPath(shown)))
        {
            throw new RefusalException(CommandDiagnostics.NotWritable(setting.Name, shown, "it is a file, and not a folder"));
        }
    }

    /// <summary>That of one device of a platform.</summary>
    public OutFolder Inside(string device) => new(setting, device);

    public override string ToString() => shown;

    /// <summary>Writes the tools' inputs, and removes the results of an earlier build, which no longer belong to them.</summary>
    public void Begin(ImmutableArray<VerilogFile> files, Board? board)
    {
        Change("", path => Directory.CreateDirectory(path));
        if (board is not null)
        {
            Change($"{board.Name}.bin", File.Delete);
            Change($"{board.Name}.report.json", File.Delete);
            Write($"{board.Name}.pcf", ToolChain.PinsOf(board));
        }

        foreach (var file in files)
        {
            Write(file.Name, file.Text);
        }
    }

    public void Write(BuildReport report) => Write($"{report.Board.Name}.report.json", report.ToJson());

    /// <summary>Returns the file's path.</summary>
    public string Write(Board board, byte[] bitstream) => Change($"{board.Name}.bin", path => File.WriteAllBytes(path, bitstream));

    private void Write(string name, string text) => Change(name, path => File.WriteAllText(path, text));

    private string Change(string name, Action<string> change)
    {
        string path = Path.Combine(shown, name);
        try
        {
            change(setting.Context.FullPath(path));
            return path;
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            throw new RefusalException(CommandDiagnostics.NotWritable(setting.Name, path, cause.Message));
        }
    }
}
