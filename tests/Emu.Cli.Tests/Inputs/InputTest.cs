using Emu.Frontend;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Testing;

namespace Emu.Cli.Tests.Inputs;

/// <summary>Reads flags in a folder that holds <c>top.sv</c>, and an environment of its own.</summary>
public abstract class InputTest : IDisposable
{
    protected InputTest() => Touch("top.sv");

    private protected ScratchFolder Folder { get; } = new();

    protected Dictionary<string, string> Variables { get; } = [];

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected void Touch(params string[] names)
    {
        foreach (string name in names)
        {
            Folder.Write(name, "");
        }
    }

    private protected Settings SettingsOf(params string[] arguments) =>
        Settings.Read(arguments, [.. DesignFlags.All, .. RunFlags.All, .. StimulusFlags.All], Folder.Path, Variables.GetValueOrDefault);

    private protected DesignSpec Read(params string[] arguments) => DesignSettings.ToSpec(SettingsOf(arguments));

    /// <summary>Checks that the arguments get one diagnostic, and returns its text.</summary>
    protected string Refusal(string code, params string[] arguments)
    {
        var diagnostic = Assert.Single(Assert.Throws<RefusalException>(() => Read(arguments)).Diagnostics);
        Assert.Equal(code, diagnostic.Id);
        return diagnostic.ToString();
    }
}
