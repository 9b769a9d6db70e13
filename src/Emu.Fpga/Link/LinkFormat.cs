namespace Emu.Fpga.Link;

/// <summary>The numbers that the host shares with hardware/shell. docs/fpga-shell.md describes the format.</summary>
internal static class LinkFormat
{
    public const int Version = 1;

    /// <summary>The version, the identity, and whether the board has been used.</summary>
    public const int HelloBytes = 10;

    /// <summary>A request's number, and its reply's. The others go round from 1 to <see cref="LastNumber"/>.</summary>
    public const int HelloNumber = 0;

    public const int LastNumber = 63;

    /// <summary>Set in a reply's first byte if the board had not come to rest.</summary>
    public const int Unfinished = 0x80;

    /// <summary>The number, and the count of steps.</summary>
    public const int ReplyHeaderBytes = 3;

    public const int MostRequestBytes = 250;
    public const int MostReplyBytes = 255;

    public const byte SetHorizon = 0;
    public const byte ReadState = 1;
    public const byte LoadState = 2;
    public const int FirstInput = 3;

    public const int MostInputs = 256 - FirstInput;
    public const int WidestInput = 8 * ushort.MaxValue;

    /// <summary>Counts of steps and of tokens have 16 bits.</summary>
    public const int MostSteps = ushort.MaxValue;
}

/// <summary>The numbers of the records that a board sends.</summary>
internal sealed record RecordNumbers(int Outputs, int Effects)
{
    public const int Hello = 0;
    public const int State = 1;

    /// <summary>Gives the step of the events that follow.</summary>
    public int Step => OfOutput(Outputs);

    public int Count => OfEffect(Effects);

    /// <summary>The length of a number.</summary>
    public int Bytes => (int.Log2(Count - 1) / 8) + 1;

    public static int OfOutput(int port) => State + 1 + port;

    public int OfEffect(int effect) => Step + 1 + effect;
}
