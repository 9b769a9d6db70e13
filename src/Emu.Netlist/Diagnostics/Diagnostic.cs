using System.Text;

namespace Emu.Netlists.Diagnostics;

internal enum Severity
{
    Notice,
    Warning,
    Error,
}

/// <summary>A line of the user's files that a diagnostic points at, and what is there.</summary>
internal sealed record Place(SourceSpan Span, string Note = "");

/// <summary>Something to tell the user, with a code, its places and a remedy. Each area makes its own in one catalogue.</summary>
internal sealed record Diagnostic(Severity Severity, int Code, string Message, string? Help, ImmutableArray<Place> Places)
{
    public string Id => $"EMU{Code:D4}";

    public static Diagnostic Error(int code, string message, string? help, params IEnumerable<Place> places) =>
        new(Severity.Error, code, message, help, [.. places]);

    public static Diagnostic Warning(int code, string message, string? help, params IEnumerable<Place> places) =>
        new(Severity.Warning, code, message, help, [.. places]);

    public static Diagnostic Notice(int code, string message, string? help, params IEnumerable<Place> places) =>
        new(Severity.Notice, code, message, help, [.. places]);

    public override string ToString()
    {
        var text = new StringBuilder();
        text.Append(Severity.ToString().ToLowerInvariant()).Append(' ').Append(Id).Append(": ").Append(Message);
        foreach (var place in Places)
        {
            text.Append($"\n  {place.Span}  {place.Note}".TrimEnd());
        }

        if (Help is not null)
        {
            text.Append("\n  help: ").Append(Help);
        }

        return text.ToString();
    }
}
