using System.Globalization;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Inputs;

/// <summary>A value that the user gave to an option.</summary>
/// <param name="Name">The flag or key, as written.</param>
/// <param name="Span">Its line in a file list or design file; unknown on the command line.</param>
internal sealed record Setting(Option Option, string Name, string Value, SourceSpan Span, InputContext Context)
{
    /// <summary>The value as a path that is absolute or starts from the working directory.</summary>
    public string AsPath() => Value.Length > 0 ? Context.Resolve(Value, Span) : throw Refuse("a path");

    /// <summary>The value as a whole number, which may be written <c>1_000_000</c> or <c>0xff</c>.</summary>
    public long AsNumber(long least, long most = long.MaxValue) =>
        ParseNumber(Value) is { } number && number >= (ulong)least && number <= (ulong)most
            ? (long)number
            : throw Refuse(most == long.MaxValue ? $"a whole number, {least} or more" : $"a whole number from {least} to {most}");

    public ulong AsSeed() => ParseNumber(Value) ?? throw Refuse("a whole number of at most 64 bits");

    /// <summary>The parts between commas.</summary>
    public string[] AsList() => Value.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    /// <summary>The text on each side of the first <c>=</c>.</summary>
    public (string Name, string? Value) AsPair() =>
        Value.Split('=', 2) is [var name, var value] ? (name, value) : (Value, null);

    /// <summary>Itself, unless its option has only a few values and this is none of them.</summary>
    public Setting AsChoice() =>
        Option.Choices is [_, ..] choices && !choices.Contains(Value) ? throw Refuse($"one of {string.Join(", ", choices)}") : this;

    public RefusalException Refuse(string expected) => new(InputDiagnostics.BadValue(this, expected));

    public static ulong? ParseNumber(string text)
    {
        bool hex = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        string digits = text[(hex ? 2 : 0)..].Replace("_", "", StringComparison.Ordinal);
        var style = hex ? NumberStyles.AllowHexSpecifier : NumberStyles.None;
        return ulong.TryParse(digits, style, CultureInfo.InvariantCulture, out ulong number) ? number : null;
    }
}
