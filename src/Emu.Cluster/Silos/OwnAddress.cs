using System.Net;
using System.Net.NetworkInformation;
using Emu.Cluster.Access;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Silos;

/// <summary>An address of this machine, and whether its interface has a gateway.</summary>
internal sealed record OwnAddress(IPAddress Address, bool IsRouted)
{
    public static IEnumerable<OwnAddress> All()
    {
        foreach (var link in NetworkInterface.GetAllNetworkInterfaces().Where(link => link.OperationalStatus != OperationalStatus.Down))
        {
            var properties = link.GetIPProperties();
            foreach (var unicast in properties.UnicastAddresses)
            {
                yield return new OwnAddress(unicast.Address, properties.GatewayAddresses.Count > 0);
            }
        }
    }

    /// <summary>
    /// Where others find a node. If it listens everywhere, that is the machine's only address, or else the only one with a gateway.
    /// </summary>
    public static IPAddress Choose(IPAddress listen, IEnumerable<OwnAddress> addresses)
    {
        if (!listen.Equals(IPAddress.Any) && !listen.Equals(IPAddress.IPv6Any))
        {
            return listen;
        }

        var candidates = addresses
            .Where(own => own.Address.AddressFamily == listen.AddressFamily)
            .Where(own => !IPAddress.IsLoopback(own.Address) && !own.Address.IsIPv6LinkLocal)
            .ToList();
        return (candidates.Count > 1 ? candidates.FindAll(own => own.IsRouted) : candidates) is [var only]
            ? only.Address
            : throw new RefusalException(AccessDiagnostics.NoAdvertisedAddress(listen));
    }
}
