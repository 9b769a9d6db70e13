using System.Globalization;
using Emu.Cluster.Silos;

namespace Emu.Cluster.Nodes;

/// <summary>
/// The three lines between a run and a node that it starts. The run writes an <see cref="Invitation"/> at once, and an
/// empty line when the node may join. The node answers with an <see cref="Arrival"/>. The end of its input ends the node.
/// </summary>
internal static class Handshake
{
    private const string Version = "emu-node-1";

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    internal sealed record Invitation(string Name, int PrimaryPort, ClusterSecret Secret)
    {
        public static Invitation? Parse(string? line) =>
            line?.Split(' ') is [Version, var name, var port, var secret] ? new(name, Number(port), new ClusterSecret(secret)) : null;

        public string ToLine() => $"{Version} {Name} {PrimaryPort} {Secret.Text}";
    }

    internal sealed record Arrival(SiloAddress Silo, int GrpcPort, string Shortcut)
    {
        public static Arrival? Parse(string line) =>
            line.Split(' ') is [Version, var silo, var port, var shortcut] ? new(SiloAddress.FromParsableString(silo), Number(port), shortcut) : null;

        public string ToLine() => $"{Version} {Silo.ToParsableString()} {GrpcPort} {Shortcut}";
    }
}
