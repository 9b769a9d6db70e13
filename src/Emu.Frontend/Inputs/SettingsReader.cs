using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Inputs;

/// <summary>Turns arguments into settings, and follows the file lists and the design file that they name.</summary>
internal sealed class SettingsReader(ImmutableArray<Option> options)
{
    /// <summary>Symbolic links can give a list that includes itself a new path each time.</summary>
    private const int DeepestNesting = 32;

    /// <summary>Lists that each name the next twice have no cycle, and yet no end. Opening a list counts as many words.</summary>
    private const int MostWords = 2_000_000;
    private const int WordsForAList = 40;

    private readonly List<Setting> openLists = [];
    private int wordsRead;

    public List<Setting> Found { get; } = [];

    public string? DesignFile { get; private set; }

    public void Read(IEnumerable<Word> words, InputContext context)
    {
        var rest = new Queue<Word>(words);
        while (rest.TryDequeue(out var word))
        {
            if (word.Text.StartsWith('+'))
            {
                ReadPlusFlag(word, context);
            }
            else if (!word.Text.StartsWith('-'))
            {
                ReadFile(new Setting(DesignFlags.Source, "a source", word.Text, word.Span, context));
            }
            else if (!ChangesNothing(word.Text))
            {
                Add(ReadFlag(word, rest, context));
            }
        }
    }

    /// <summary>Lint switches and the choice of SystemVerilog, which lists written for other simulators often hold.</summary>
    private static bool ChangesNothing(string flag) =>
        flag is "-sv" or "--sv" or "-sverilog" || flag.StartsWith("-W", StringComparison.Ordinal);

    /// <summary>Splits at each <c>+</c> that is outside a string.</summary>
    private static IEnumerable<string> SplitAtPlus(string text)
    {
        bool quoted = false;
        int start = 0;
        for (int index = 0; index <= text.Length; index++)
        {
            if (index == text.Length || (text[index] == '+' && !quoted))
            {
                yield return text[start..index];
                start = index + 1;
            }
            else if (text[index] == '"')
            {
                quoted = !quoted;
            }
        }
    }

    private void ReadPlusFlag(Word word, InputContext context)
    {
        string[] parts = [.. SplitAtPlus(word.Text[1..])];
        var option = parts switch
        {
            ["incdir", _, ..] => DesignFlags.Include,
            ["define", _, ..] => DesignFlags.Define,
            ["libext", _, ..] => DesignFlags.LibraryExtension,
            _ => null,
        };
        if (option is null)
        {
            Add(new Setting(DesignFlags.Plusarg, "+", word.Text[1..], word.Span, context));
            return;
        }

        foreach (string value in parts.Skip(1).Where(part => part.Length > 0))
        {
            Add(new Setting(option, $"+{parts[0]}+", value, word.Span, context));
        }
    }

    private Setting ReadFlag(Word word, Queue<Word> rest, InputContext context)
    {
        string[] parts = word.Text.Split('=', 2);
        string flag = parts[0];
        var option = options.FirstOrDefault(option => option.Flag == flag || option.Aliases.Contains(flag));
        if (option is { Shape: ValueShape.Switch })
        {
            var given = new Setting(option, flag, parts.ElementAtOrDefault(1) ?? "", word.Span, context);
            return parts.Length == 1 ? given : throw given.Refuse("it no value");
        }

        if (option is not null)
        {
            string value = parts.Length > 1 ? parts[1] : TakeValue(word, option, rest);
            return new Setting(option, flag, value, word.Span, context);
        }

        option = options.FirstOrDefault(option => option.Joins && word.Text.StartsWith(option.Flag, StringComparison.Ordinal));
        return option is not null
            ? new Setting(option, option.Flag, word.Text[option.Flag.Length..], word.Span, context)
            : throw new RefusalException(InputDiagnostics.UnknownFlag(flag, word.Span, options));
    }

    private static string TakeValue(Word flag, Option option, Queue<Word> rest) =>
        rest.TryDequeue(out var value) && !value.Text.StartsWith("--", StringComparison.Ordinal)
            ? value.Text
            : throw new RefusalException(InputDiagnostics.MissingValue(flag, option));

    private void ReadFile(Setting file)
    {
        if (Path.GetExtension(file.Value).ToLowerInvariant() is not (".yaml" or ".yml"))
        {
            Add(file);
            return;
        }

        string path = file.AsPath();
        if (DesignFile is not null)
        {
            throw new RefusalException(InputDiagnostics.TwoDesignFiles(DesignFile, path, file.Span));
        }

        DesignFile = path;
        var context = file.Context with { Folder = Path.GetDirectoryName(path)!, InDesignFile = true };
        foreach (var setting in Inputs.DesignFile.Read(path, InputFile.ReadText(file, "design file"), context))
        {
            Add(setting);
        }
    }

    /// <summary>Takes a setting that was read elsewhere, and follows it if it names a file list.</summary>
    public void Add(Setting setting)
    {
        if (setting.Span.File is not null && setting.Option.Shape == ValueShape.Pairs)
        {
            setting = setting with { Value = setting.Context.Expand(setting.Value, setting.Span, bareToo: false) };
        }

        if (setting.Option == DesignFlags.List || setting.Option == DesignFlags.RelativeList)
        {
            ReadList(setting);
        }
        else
        {
            Found.Add(setting.AsChoice());
        }
    }

    private void ReadList(Setting list)
    {
        string path = list.AsPath();
        string full = list.Context.FullPath(path);
        if (openLists.Count == DeepestNesting || openLists.Any(open => open.Context.FullPath(open.AsPath()) == full))
        {
            throw new RefusalException(InputDiagnostics.ListCycle(path, [.. openLists, list]));
        }

        string folder = list.Option == DesignFlags.RelativeList ? Path.GetDirectoryName(path)! : "";
        string text = InputFile.ReadText(list, "file list");
        var words = FileList.Split(path, text);
        wordsRead += WordsForAList + Math.Max(words.Count, text.Length / 100);
        if (wordsRead > MostWords)
        {
            throw new RefusalException(InputDiagnostics.ListsTooLong(MostWords, MostWords / WordsForAList, list.Span));
        }

        openLists.Add(list);
        Read(words, list.Context with { Folder = folder });
        openLists.RemoveAt(openLists.Count - 1);
    }
}
