namespace Emu.Frontend.Inputs;

/// <summary>All that the user set, with lists and design files expanded. Flags override a design file wherever they stand.</summary>
internal sealed class Settings(string workingDirectory, string? designFile, ImmutableArray<Setting> settings)
{
    public string WorkingDirectory => workingDirectory;

    public string? DesignFile => designFile;

    /// <summary>All that is not from a design file or a plan file.</summary>
    public IEnumerable<Setting> Flags => settings.Where(setting => !setting.Context.InDesignFile);

    /// <summary>Expands simulator flags, sources, file lists and at most one design file.</summary>
    /// <param name="options">The flags to accept.</param>
    /// <param name="variables">Finds an environment variable; the process's own by default.</param>
    public static Settings Read(
        IEnumerable<string> arguments,
        ImmutableArray<Option> options,
        string workingDirectory,
        Func<string, string?>? variables = null)
    {
        var reader = new SettingsReader(options);
        var context = new InputContext(workingDirectory, variables ?? Environment.GetEnvironmentVariable);
        reader.Read(arguments.Select(argument => new Word(argument, default)), context);
        return new Settings(workingDirectory, reader.DesignFile, [.. reader.Found]);
    }

    /// <summary>The value that counts, for an option that has one.</summary>
    public Setting? Last(Option option) => FileThenFlags(option).LastOrDefault();

    public bool Has(Option option) => Of(option).Any();

    /// <summary>For options whose later values win, or add to the earlier.</summary>
    public IEnumerable<Setting> FileThenFlags(Option option) => FromFile(option).Concat(FromFlags(option));

    /// <summary>For options whose values are searched in order.</summary>
    public IEnumerable<Setting> FlagsThenFile(Option option) => FromFlags(option).Concat(FromFile(option));

    /// <summary>For options whose values only make sense together.</summary>
    public IEnumerable<Setting> FlagsOrFile(Option option) => FromFlags(option).Any() ? FromFlags(option) : FromFile(option);

    /// <summary>The same settings, with others in the place of some.</summary>
    public Settings Replace(Func<Setting, bool> isReplaced, IEnumerable<Setting> others) =>
        new(workingDirectory, designFile, [.. settings.Where(setting => !isReplaced(setting)), .. others]);

    private IEnumerable<Setting> FromFile(Option option) => Of(option).Where(setting => setting.Context.InDesignFile);

    private IEnumerable<Setting> FromFlags(Option option) => Of(option).Where(setting => !setting.Context.InDesignFile);

    private IEnumerable<Setting> Of(Option option) => settings.Where(setting => setting.Option.Flag == option.Flag);
}
