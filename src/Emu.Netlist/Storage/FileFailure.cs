namespace Emu.Netlists.Storage;

/// <summary>Tells the system's refusals to read or write a file from faults of Emu's own.</summary>
internal static class FileFailure
{
    public static bool Is(Exception cause) => cause is IOException or UnauthorizedAccessException || IsTooLarge(cause);

    /// <summary>Whether the file is locked: EWOULDBLOCK, on Linux and on macOS.</summary>
    public static bool IsHeld(Exception cause) => cause is IOException { HResult: 11 or 35 };

    /// <summary>The system's words, without the path that .NET adds, which may be that of a partial file.</summary>
    public static string ReasonOf(Exception cause) => IsTooLarge(cause)
        ? "the file would be larger than the system allows"
        : (cause.InnerException ?? cause).Message.Split(" : '")[0];

    /// <summary>.NET reports EFBIG as an argument out of range.</summary>
    private static bool IsTooLarge(Exception cause) => cause is ArgumentOutOfRangeException { ParamName: "value" };
}
