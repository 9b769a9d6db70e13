using Emu.Cli.Nodes;
using Emu.Cluster.Access;
using Emu.Frontend.Inputs;

namespace Emu.Cli.Commands;

internal sealed class CertsCommand : ICommand
{
    private const string UsualFolder = "certs";

    private static readonly Option Host =
        new("--host", null, "NAME,NAME", ValueShape.List, "Names or addresses by which browsers reach the nodes");
    private static readonly Option Client =
        new("--client", null, "NAME,NAME", ValueShape.List, "Who gets a client certificate (default: you)");
    private static readonly Option Days =
        new("--days", null, "N", ValueShape.Number, "How long the new certificates last (default: 730)");

    public string Name => "certs";

    public string Operands => "[DIR]";

    public string Example => "emu certs --host n1.example.com,n2.example.com --client ci";

    public string Purpose => "Make the certificates of a cluster";

    public string Description =>
        "Makes an authority, a certificate for all nodes and one for each client, in DIR (default: certs).\n"
        + "Run it again to add clients. It never replaces what is there.";

    public ImmutableArray<OptionGroup> Groups => [new("Certificates", [Host, Client, Days])];

    public ExitStatus Execute(string[] arguments, Session session)
    {
        var context = new InputContext(session.WorkingDirectory, Environment.GetEnvironmentVariable);
        var (operand, settings) = Operand.Split(arguments, Groups[0].Options, context, "emu certs [DIR] [FLAGS]");
        string root = operand?.AsPath() ?? UsualFolder;
        var folder = new CertificateFolder(context.FullPath(root));
        string[] named = Read(Host, ToHost);
        string[] hosts = named.Length > 0 || Path.Exists(folder.NodeFolder) ? named : OwnHost();
        string[] clients = Read(Client, NodeFlags.ToName);
        clients = clients.Length > 0 || Path.Exists(folder.ClientsFolder) ? clients : [OwnName()];
        int days = (int?)settings.Last(Days)?.AsNumber(1, Authority.MostDays) ?? Authority.UsualDays;

        bool isNew = folder.Issue(hosts.Length > 0 ? hosts : null, clients, days);
        var made = new List<(string Path, string Use)>();
        if (isNew)
        {
            made.Add((Authority.KeyFile, "signs all the others: keep it off the nodes"));
        }

        if (hosts.Length > 0)
        {
            made.Add(("node", $"for every node, with --certs; browsers may call it {string.Join(", ", hosts)}"));
        }

        const string ClientUse = $"for --certs or $EMU_CERTS; a browser imports its {CertificateFolder.BrowserFile}";
        made.AddRange(clients.Select(client => ($"clients/{client}", ClientUse)));
        session.Print(made.Count == 0
            ? $"{root} has its certificates already. Add a client with --client NAME."
            : string.Join(
                '\n',
                made.Select(file => $"{Path.Combine(root, file.Path.PadRight(made.Max(other => other.Path.Length)))}  {file.Use}")));
        return ExitStatus.Success;

        string[] Read(Option option, Func<Setting, string> check) =>
        [
            .. settings.FileThenFlags(option)
                .SelectMany(list => list.AsList().DefaultIfEmpty("").Select(item => check(list with { Value = item })))
                .Distinct(),
        ];
    }

    private static string[] OwnHost() => [IsHost(Environment.MachineName) ? Environment.MachineName : "localhost"];

    private static string OwnName() => NodeFlags.IsName(Environment.UserName) ? Environment.UserName : "client";

    private static bool IsHost(string name) =>
        name.All(char.IsAscii)
        && NodeAddress.Parse(name.StartsWith("*.", StringComparison.Ordinal) ? name[2..] : name, usualPort: 0) is { Port: 0 };

    private static string ToHost(Setting host) =>
        IsHost(host.Value) ? host.Value.Trim('[', ']') : throw host.Refuse("a host name, *.DOMAIN or an IP address, without a port");
}
