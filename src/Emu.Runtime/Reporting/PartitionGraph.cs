using System.Numerics;

namespace Emu.Runtime.Reporting;

/// <summary>A partition to draw, and the share of the time in which it computes.</summary>
internal sealed record GraphPartition(string Name, double Load)
{
    /// <summary>Shown on pointing at it.</summary>
    public required string Title { get; init; }

    /// <summary>For the page's style sheet.</summary>
    public required string Class { get; init; }
}

/// <summary>All the channels from one partition to another. Later arrows are drawn over earlier ones.</summary>
internal sealed record GraphArrow(int Source, int Destination)
{
    /// <summary>Written along it, if there is room.</summary>
    public required string Caption { get; init; }

    public required string Title { get; init; }

    public required string Class { get; init; }
}

/// <summary>
/// Draws partitions on a circle, with neighbours side by side, so that a ring looks like one. A partition that is joined
/// to most others goes in the middle. Points are complex numbers, which makes turning one a multiplication.
/// </summary>
internal sealed class PartitionGraph
{
    private const int FewPartitions = 10;
    private const int LongestLabel = 32;
    private const double LetterWidth = 7.5;
    private const double Shoulder = 60;

    private readonly ImmutableArray<GraphPartition> partitions;
    private readonly ImmutableArray<GraphArrow> arrows;
    private readonly Complex[] centres;
    private readonly double radius;

    public PartitionGraph(ImmutableArray<GraphPartition> partitions, ImmutableArray<GraphArrow> arrows)
    {
        this.partitions = partitions;
        this.arrows = arrows;
        centres = new Complex[partitions.Length];
        var rim = RimOrder();
        radius = rim.Count == 1 ? 0 : Math.Max(190, rim.Count * 5.5);
        foreach (var (place, partition) in rim.Index())
        {
            centres[partition] = Complex.FromPolarCoordinates(radius, Math.PI + (2 * Math.PI * place / rim.Count));
        }
    }

    private bool IsSmall => centres.Length <= FewPartitions;

    private double NodeRadius => IsSmall ? 26 : 7;

    public Markup ToSvg()
    {
        double labels = NodeRadius + 16 + (LetterWidth * Math.Min(LongestLabel, partitions.Max(partition => partition.Name.Length)));
        double halfWidth = radius + labels;
        double halfHeight = centres.Max(centre => Math.Abs(centre.Imaginary)) + (IsSmall ? 70 : labels);
        return Markup.Of(
            $"""
            <svg class="graph" viewBox="{-halfWidth} {-halfHeight} {2 * halfWidth} {2 * halfHeight}" width="{2 * halfWidth}" role="img"
             aria-label="The partitions and their channels">
            {arrows.Select(Arrow)}
            {centres.Zip(partitions, Node)}
            </svg>
            """);
    }

    private static Markup At(Complex point) => Markup.Of($"{point.Real},{point.Imaginary}");

    private static Complex Unit(Complex direction) => direction / direction.Magnitude;

    /// <summary>A depth-first walk that leaves out the hub.</summary>
    private List<int> RimOrder()
    {
        var neighbours = arrows
            .SelectMany(arrow => new[] { (From: arrow.Source, To: arrow.Destination), (From: arrow.Destination, To: arrow.Source) })
            .Distinct()
            .ToLookup(pair => pair.From, pair => pair.To);
        var hub = neighbours.Where(others => others.Count() > Math.Max(3, centres.Length / 2)).OrderByDescending(others => others.Count()).Take(1);
        HashSet<int> placed = [.. hub.Select(others => others.Key)];
        var order = new List<int>();
        var pending = new Stack<int>(Enumerable.Range(0, centres.Length).Reverse());
        while (pending.TryPop(out int partition))
        {
            if (placed.Add(partition))
            {
                order.Add(partition);
                foreach (int next in neighbours[partition].OrderDescending())
                {
                    pending.Push(next);
                }
            }
        }

        return order;
    }

    /// <summary>
    /// An arrow bends to one side, which keeps it clear of the arrow that comes back. Neighbours on a crowded rim
    /// have no room between them, so their arrows loop inward, each direction to its own depth.
    /// </summary>
    private Complex BendOf(Complex from, Complex to, Complex side)
    {
        var middle = (from + to) / 2;
        double length = (to - from).Magnitude;
        return !IsSmall && length < Shoulder
            ? middle - (Unit(middle) * ((to / from).Phase > 0 ? Shoulder : 2 * Shoulder))
            : middle + (side * Math.Min(IsSmall ? 44 : 14, length / 4));
    }

    private Markup Arrow(GraphArrow arrow)
    {
        var (from, to) = (centres[arrow.Source], centres[arrow.Destination]);
        var side = Unit(to - from) * -Complex.ImaginaryOne;
        var bend = BendOf(from, to, side);
        var start = from + (Unit(bend - from) * NodeRadius);
        var back = Unit(bend - to);
        var tip = to + (back * (NodeRadius + 1));
        double head = IsSmall ? 11 : 6;
        var neck = tip + (back * head);
        var barb = back * Complex.ImaginaryOne * (head / 2.4);
        var middle = (start / 4) + (bend / 2) + (neck / 4) + (side * 10);
        double slope = (to - from).Real < 0 ? (from - to).Phase : (to - from).Phase;
        var label = IsSmall
            ? Markup.Of($"<text transform=\"translate({At(middle)}) rotate({double.RadiansToDegrees(slope)})\" text-anchor=\"middle\">{arrow.Caption}</text>")
            : Markup.Empty;
        return Markup.Of(
            $"""
            <g class="arrow {arrow.Class}">
            <title>{arrow.Title}</title>
            <path d="M {At(start)} Q {At(bend)} {At(neck)}"/><polygon points="{At(tip)} {At(neck + barb)} {At(neck - barb)}"/>{label}
            </g>
            """);
    }

    private Markup Node(Complex centre, GraphPartition partition)
    {
        string name = partition.Name;
        string label = name.Length > LongestLabel ? $"…{name[^(LongestLabel - 1)..]}" : name;
        var outward = centre == Complex.Zero ? Complex.ImaginaryOne : Unit(centre);
        bool isUpright = centre == Complex.Zero || (IsSmall && Math.Abs(outward.Real) < 0.2);
        string anchor = isUpright ? "middle" : outward.Real < 0 ? "end" : "start";
        double turn = IsSmall || isUpright ? 0 : double.RadiansToDegrees((outward.Real < 0 ? -outward : outward).Phase);
        var inside = IsSmall
            ? Markup.Of($"<text class=\"load\" transform=\"translate({At(centre)})\" text-anchor=\"middle\">{Quantity.Share(partition.Load)}</text>")
            : Markup.Of($"<circle class=\"load\" cx=\"{centre.Real}\" cy=\"{centre.Imaginary}\" r=\"{NodeRadius * Math.Sqrt(partition.Load)}\"/>");
        return Markup.Of(
            $"""
            <g class="partition {partition.Class}">
            <title>{partition.Title}</title>
            <circle cx="{centre.Real}" cy="{centre.Imaginary}" r="{NodeRadius}"/>{inside}
            <text transform="translate({At(centre + (outward * (NodeRadius + 12)))}) rotate({turn})" text-anchor="{anchor}">{label}</text>
            </g>
            """);
    }
}
