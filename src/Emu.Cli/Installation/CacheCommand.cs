using Emu.Cli.Commands;
using Emu.Cli.Terminal;
using Emu.Cluster.Access;
using Emu.Frontend.Inputs;
using Emu.Netlists.Storage;

namespace Emu.Cli.Installation;

internal sealed class CacheCommand : ICommand
{
    private static readonly Option Trim =
        new("--trim", null, "SIZE", ValueShape.Text, "Delete what was used least recently, until this much is left; 0 deletes all");

    private static readonly ImmutableArray<Column> Columns = [new("area", false), new("files"), new("size")];

    public string Name => "cache";

    public string Operands => "";

    public string Purpose => "Show the cache, or trim it";

    public string Description => "Emu makes again whatever it misses in its cache. Trim it while nothing runs. $EMU_CACHE moves it.";

    public string Example => "emu cache --trim 2GiB";

    public ImmutableArray<OptionGroup> Groups => [new("Cache", [Trim])];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        var settings = Operand.FlagsAlone(arguments, [Trim], session, "emu cache [--trim SIZE]");
        if (settings.Last(Trim) is { } size)
        {
            long freed = session.Cache.Trim(ByteSize.Parse(size.Value) ?? throw size.Refuse("a size, such as 500MiB or 2GiB"));
            session.Print($"Deleted {ByteSize.Format(freed)}.\n");
        }

        var areas = Enum.GetValues<CacheArea>().Select(area => (Name: ContentCache.NameOf(area), Files: session.Cache.EntriesOf(area))).ToList();
        var rows = areas.Append((Name: "all", Files: [.. areas.SelectMany(area => area.Files)]))
            .Select(area => new Row([area.Name, $"{area.Files.Length:N0}", ByteSize.Format(area.Files.Sum(file => file.Length))]));
        session.Print(string.Join('\n', Table.Align(Columns, rows).Prepend(session.Cache.Root)));
        return ExitStatus.Success;
    }
}
