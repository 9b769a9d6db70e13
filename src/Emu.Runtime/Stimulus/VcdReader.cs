using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using Emu.Netlists;
using Emu.Netlists.Diagnostics;

namespace Emu.Runtime.Stimulus;

/// <summary>A <c>$var</c> of a dump.</summary>
/// <param name="Scope">The names of its scopes, joined by dots.</param>
/// <param name="Name">Without a range.</param>
/// <param name="Width">Its bits.</param>
/// <param name="Code">What its changes call it.</param>
/// <param name="Bit">Its index, if it is one bit of a vector that the dump has split.</param>
internal sealed record DumpVariable(string Scope, string Name, int Width, string Code, int? Bit);

/// <summary>A new value, as the digits 0, 1, x and z.</summary>
internal readonly record struct DumpChange(long Time, string Code, string Digits)
{
    public bool IsKnown => !Digits.AsSpan().ContainsAnyExcept('0', '1');

    /// <summary>With x and z as zero.</summary>
    public BigInteger Value
    {
        get
        {
            byte[] bytes = new byte[(Digits.Length + 7) / 8];
            for (int bit = 0; bit < Digits.Length; bit++)
            {
                bytes[bit / 8] |= (byte)(Digits[^(bit + 1)] == '1' ? 1 << (bit % 8) : 0);
            }

            return new BigInteger(bytes, isUnsigned: true);
        }
    }
}

/// <summary>Reads a value change dump, a word at a time, so that its size does not matter.</summary>
internal sealed partial class VcdReader
{
    private const int MostShown = 24;

    private static readonly SearchValues<char> Digits = SearchValues.Create("01xXzZ");

    private readonly string file;
    private readonly TextReader text;
    private readonly StringBuilder word = new();
    private int line = 1;

    /// <summary>Reads the declarations.</summary>
    public VcdReader(string file, TextReader text)
    {
        this.file = file;
        this.text = text;
        var scopes = new List<string>();
        for (string keyword = NextKeyword(); keyword != "$enddefinitions"; keyword = NextKeyword())
        {
            Declare(keyword, WordsToEnd(), scopes);
        }

        WordsToEnd();
    }

    public List<DumpVariable> Variables { get; } = [];

    /// <summary>One unit of time is ten to this power of a second.</summary>
    public int? TimeExponent { get; private set; }

    /// <summary>How far the reading has come.</summary>
    public SourceSpan Place => new(file, line);

    /// <summary>Reads the rest. Real and string values are passed over.</summary>
    public IEnumerable<DumpChange> Changes()
    {
        var codes = Variables.Select(variable => variable.Code).ToHashSet();
        long time = 0;
        while (NextWord() is string first)
        {
            switch (first[0])
            {
                case '#':
                    time = TimeOf(first, notBefore: time);
                    break;
                case '$' when first is "$comment" or "$dumpoff":
                    WordsToEnd();
                    break;
                case '$' when first is "$dumpvars" or "$dumpall" or "$dumpon" or "$end":
                    break;
                case 'r' or 'R' or 's' or 'S':
                    Declared(NextWord());
                    break;
                case 'b' or 'B':
                    yield return new DumpChange(time, Digits: DigitsOf(first[1..], first), Code: Declared(NextWord()));
                    break;
                default:
                    yield return new DumpChange(time, Digits: DigitsOf(first[..1], first), Code: Declared(first[1..]));
                    break;
            }
        }

        string Declared(string? code) =>
            code is not null && codes.Contains(code) ? code : throw Refusal($"a value is for '{Shown(code ?? "")}', which no $var declares");
    }

    public RefusalException Refusal(string problem) => new(StimulusDiagnostics.MalformedDump(Place, problem));

    [GeneratedRegex(@"^\\?(?<name>.+?)(\[(?<bit>\d{1,9})\]|\[-?\d+:-?\d+\])?$")]
    private static partial Regex Reference();

    [GeneratedRegex("^1(?<zeros>0{0,2})(?<unit>[munpf]?s)$")]
    private static partial Regex Timescale();

    private static string Shown(string text) => string.Concat(text.Take(MostShown).Select(letter => char.IsControl(letter) ? '?' : letter));

    private void Declare(string keyword, List<string> words, List<string> scopes)
    {
        switch (keyword, words)
        {
            case ("$scope", [_, var name]):
                scopes.Add(name);
                break;
            case ("$upscope", []) when scopes.Count > 0:
                scopes.RemoveAt(scopes.Count - 1);
                break;
            case ("$var", [_, var size, var code, _, ..]) when int.TryParse(size, NumberStyles.None, CultureInfo.InvariantCulture, out int width):
                var reference = Reference().Match(string.Concat(words.Skip(3)));
                var bit = reference.Groups["bit"];
                Variables.Add(new DumpVariable(
                    string.Join('.', scopes),
                    reference.Groups["name"].Value + (bit.Success && width > 1 ? $"[{bit.Value}]" : ""),
                    width,
                    code,
                    bit.Success && width == 1 ? int.Parse(bit.Value, CultureInfo.InvariantCulture) : null));
                break;
            case ("$timescale", _) when Timescale().Match(string.Concat(words).ToLowerInvariant()) is { Success: true } scale:
                TimeExponent = scale.Groups["zeros"].Length - (3 * Waves.WaveTime.Units.IndexOf(scale.Groups["unit"].Value));
                break;
            case ("$scope" or "$upscope" or "$var" or "$timescale", _):
                throw Refusal($"this {keyword} is malformed");
        }
    }

    private long TimeOf(string stamp, long notBefore)
    {
        if (!long.TryParse(stamp.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out long time))
        {
            throw Refusal($"'{Shown(stamp)}' is not a time");
        }

        return time >= notBefore ? time : throw Refusal($"time goes back from {notBefore} to {time}");
    }

    private string DigitsOf(string digits, string whole) => digits.Length > 0 && !digits.AsSpan().ContainsAnyExcept(Digits)
        ? digits
        : throw Refusal($"'{Shown(whole)}' is not a value");

    private string NextKeyword() => NextWord() switch
    {
        null => throw Refusal("it ends before $enddefinitions"),
        ['$', ..] and var keyword => keyword,
        var other => throw Refusal($"'{Shown(other)}' is not a declaration"),
    };

    private List<string> WordsToEnd()
    {
        var words = new List<string>();
        for (string? next = NextWord(); next != "$end"; next = NextWord())
        {
            words.Add(next ?? throw Refusal("it ends where $end is due"));
        }

        return words;
    }

    private string? NextWord()
    {
        while (IsBlank(text.Peek()))
        {
            int blank = text.Read();
            line += blank == '\n' || (blank == '\r' && text.Peek() != '\n') ? 1 : 0;
        }

        word.Clear();
        while (text.Peek() >= 0 && !IsBlank(text.Peek()))
        {
            word.Append((char)text.Read());
        }

        return word.Length > 0 ? word.ToString() : null;

        static bool IsBlank(int next) => next >= 0 && (char.IsWhiteSpace((char)next) || next is '\uFEFF' or '\u001A');
    }
}
