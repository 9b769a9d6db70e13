using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Emu.Cli.Commands;
using Emu.Cli.Fpga;
using Emu.Cluster.Access;
using Emu.Cluster.Admitting;
using Emu.Cluster.Silos;
using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Serilog.Events;

namespace Emu.Cli.Nodes;

/// <summary>The flags of <c>emu node</c>, which are also the keys of a cluster file.</summary>
internal static partial class NodeFlags
{
    private const int MostCores = 65536;

    private static readonly Option Cluster = Text("cluster-name", "NAME", "Keeps clusters apart that share a Redis (default: emu)");
    private static readonly Option Redis = Text("redis", "ADDRESS", "Join the nodes that use this Redis (default: serve alone)");
    private static readonly Option Name = Text("name", "NAME", "The node's name (default: the machine's, and the port)");
    private static readonly Option Listen = Text("listen", "ADDRESS", "Where to listen (default: 127.0.0.1); any other needs --certs");
    private static readonly Option Advertise = Text("advertise", "ADDRESS", "Where other nodes find this one, if it listens on 0.0.0.0");
    private static readonly Option Port = Text("port", "N", "The first of three ports (default: 7400, or the next ten that is free)");
    private static readonly Option Certs = Text("certs", "DIR", "The node's certificates, from 'emu certs'; every port then needs one");
    private static readonly Option State = Text("state", "DIR", "Where to keep jobs and checkpoints (default: in ~/.local/state/emu)");
    private static readonly Option Cores = Text("cores", "N", "Cores to offer (default: all)");
    private static readonly Option Board =
        new(
            "--board",
            "boards",
            "BOARD[@PORT]",
            ValueShape.List,
            "An FPGA board here, which jobs may program and use; may be repeated");
    private static readonly Option Design =
        Text("max-design", "SIZE", "The largest design, with its memories' contents (default and most: 2000MiB)");
    private static readonly Option Cells = Text("max-cells", "N", "The most cells in a design (default: 20_000_000)");
    private static readonly Option Memory =
        Text("max-memory", "SIZE", "The most state of one job on this node (default: the machine's memory)");
    private static readonly Option Output = Text("max-output", "SIZE", "The most that one job may print (default: 16GiB)");
    private static readonly Option Log = Text("log", "LEVEL", "debug, info, warning or error (default: info)");

    public static ImmutableArray<Option> All { get; } =
        [Cluster, Redis, Name, Listen, Advertise, Port, Certs, State, Cores, Board, Design, Cells, Memory, Output, Log];

    /// <summary>Reads <c>[CLUSTER.yaml] [FLAGS]</c>. Flags override the file.</summary>
    public static NodeSettings Read(string[] arguments, Session session, Func<string, string?>? variables = null)
    {
        var context = new InputContext(session.WorkingDirectory, variables ?? Environment.GetEnvironmentVariable);
        var (file, flags) = Operand.Split(arguments, All, context, "emu node [CLUSTER.yaml] [FLAGS]");
        var settings = file is null ? flags : flags.Replace(_ => false, ClusterFile.Read(file, All));
        var usual = new NodeSettings();
        var node = new NodeSettings
        {
            Cluster = Get(Cluster, ToName) ?? usual.Cluster,
            Name = Get(Name, ToName),
            Listen = Get(Listen, ToAddress) ?? usual.Listen,
            Advertise = Get(Advertise, ToOneAddress),
            Port = (int?)settings.Last(Port)?.AsNumber(0, IPEndPoint.MaxPort + 1 - NodePorts.Count),
            StateFolder = Get(State, folder => context.FullPath(folder.AsPath())),
            Cores = (int?)settings.Last(Cores)?.AsNumber(1, MostCores) ?? usual.Cores,
            Boards = OffloadSettings.ToAttached(settings.FlagsOrFile(Board)),
            Redis = Get(Redis, ToRedis),
            Credentials = Get(Certs, ToCredentials),
            LogLevel = settings.Last(Log) is { } level ? ToLevel(level) : usual.LogLevel,
            Limits = new Limits
            {
                DesignBytes = ToSize(settings.Last(Design), Limits.MostDesignBytes) ?? usual.Limits.DesignBytes,
                Cells = settings.Last(Cells)?.AsNumber(1) ?? usual.Limits.Cells,
                MemoryBytes = ToSize(settings.Last(Memory)) ?? usual.Limits.MemoryBytes,
                OutputBytes = ToSize(settings.Last(Output)) ?? usual.Limits.OutputBytes,
            },
        };
        return node.Credentials is null && !IPAddress.IsLoopback(node.Listen)
            ? throw new RefusalException(AccessDiagnostics.OpenWithoutCredentials(node.Listen, settings.Last(Listen)!.Span))
            : node;

        T? Get<T>(Option option, Func<Setting, T> convert)
            where T : class => settings.Last(option) is { } setting ? convert(setting) : null;
    }

    /// <summary>A name that is safe as a folder's, and as a part of a key in Redis.</summary>
    public static bool IsName(string text) => PlainName().IsMatch(text);

    public static string ToName(Setting name) =>
        IsName(name.Value)
            ? name.Value
            : throw name.Refuse("up to 63 letters, digits, '.', '_', '@' and '-', with a letter or digit first");

    private static Option Text(string name, string value, string help) =>
        new($"--{name}", name.Replace('-', '_'), value, ValueShape.Text, help);

    private static IPAddress ToAddress(Setting setting)
    {
        const string Expected = "an IP address or a host name that resolves, without a port";
        if (NodeAddress.Parse(setting.Value, usualPort: 0) is not { Port: 0, Host: var host })
        {
            throw setting.Refuse(Expected);
        }

        try
        {
            return IPAddress.TryParse(host, out var address)
                ? address
                : Dns.GetHostAddresses(host).MinBy(found => found.AddressFamily) ?? throw setting.Refuse(Expected);
        }
        catch (SocketException)
        {
            throw setting.Refuse(Expected);
        }
    }

    private static IPAddress ToOneAddress(Setting setting) =>
        ToAddress(setting) is var address && !address.Equals(IPAddress.Any) && !address.Equals(IPAddress.IPv6Any)
            ? address
            : throw setting.Refuse("one address of this machine");

    private static RedisAddress ToRedis(Setting setting)
    {
        var redis = RedisAddress.Parse(setting.Value)
            ?? throw (setting with { Value = Login().Replace(setting.Value, "...") }).Refuse(
                "HOST:PORT, rediss://HOST:PORT for TLS, or unix:/PATH");
        redis = redis with { Password = redis.Password ?? setting.Context.Variables(RedisAddress.PasswordVariable) };
        return redis.IsGuarded ? redis : throw new RefusalException(AccessDiagnostics.OpenRedis(redis, setting.Span));
    }

    private static Credentials ToCredentials(Setting folder) =>
        Credentials.Load(folder.Context.FullPath(folder.AsPath()), folder.Span) is { Role: Role.Node } credentials
            ? credentials
            : throw new RefusalException(AccessDiagnostics.NotNodeCredentials(folder.Span));

    private static long? ToSize(Setting? size, long most = long.MaxValue) => size switch
    {
        null => null,
        _ when ByteSize.Parse(size.Value) is > 0 and var bytes => bytes <= most ? bytes : throw size.Refuse($"at most {most >> 20}MiB"),
        _ => throw size.Refuse("a size, such as 512MiB or 8GiB"),
    };

    private static LogEventLevel ToLevel(Setting level) => level.Value.ToLowerInvariant() switch
    {
        "debug" => LogEventLevel.Debug,
        "info" or "information" => LogEventLevel.Information,
        "warning" => LogEventLevel.Warning,
        "error" => LogEventLevel.Error,
        _ => throw level.Refuse("debug, info, warning or error"),
    };

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9._@-]{0,62}\z")]
    private static partial Regex PlainName();

    /// <summary>What may be a password, which no message repeats.</summary>
    [GeneratedRegex(@"(?<=://|\A(?!.*://)).*(?=@)|(?<==).*")]
    private static partial Regex Login();
}
