using Emu.Frontend.Inputs;
using Emu.Netlists.Diagnostics;
using Emu.Planning.Partitioning;
using Emu.Runtime;

namespace Emu.Cli.Commands;

/// <summary>Checks the settings that choose the cut. A flag for either way of cutting overrides the design file's choice of the other.</summary>
internal static class CutSettings
{
    public static RunOptions Apply(RunOptions options, Settings settings, IReporter reporter)
    {
        var byHand = settings.Last(RunFlags.Cut);
        var automatic = settings.Last(RunFlags.Partitions);
        int count = (int)(automatic?.AsNumber(1, PartitionRequest.MostPartitions) ?? 1);
        ImmutableArray<Pin> pins = [.. settings.FlagsOrFile(RunFlags.Pin).SelectMany(ToPins)];
        bool bothCut = count > 1 && !options.Cut.IsEmpty;
        if (bothCut && byHand!.Context.InDesignFile == automatic!.Context.InDesignFile)
        {
            throw new RefusalException(PartitionDiagnostics.CutBothWays(
                new[] { byHand.Span, automatic.Span }.Where(span => span.File is not null).Select(span => new Place(span))));
        }

        if (automatic is not null && (byHand is null || byHand.Context.InDesignFile || !automatic.Context.InDesignFile))
        {
            options = options with { Cut = [], Partitions = count, Pins = count > 1 ? pins : [] };
        }

        if (options.Partitions == 1 && settings.Last(RunFlags.Pin) is { Context.InDesignFile: false })
        {
            reporter.Report(PartitionDiagnostics.PinsNeedPartitions());
        }

        return options;
    }

    private static IEnumerable<Pin> ToPins(Setting pins) => pins.AsList().Select(pin =>
        pin.LastIndexOf('=') is > 0 and var sign && Setting.ParseNumber(pin[(sign + 1)..].Trim()) is <= int.MaxValue and { } partition
            ? new Pin(pin[..sign].Trim(), (int)partition)
            : throw pins.Refuse("PATH=PARTITION, such as u_host=0"));
}
