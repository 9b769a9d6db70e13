using System.Globalization;
using System.Text;
using Emu.Frontend;
using Emu.Netlists;

namespace Emu.Cli.Benchmarks;

/// <summary>A design as Verilator and its C++ driver take it.</summary>
internal static class VerilatorInputs
{
    /// <summary>The settings under which Verilator's models are fastest.</summary>
    private static readonly string[] Speed =
    [
        "-O3", "--x-assign", "fast", "--x-initial", "fast", "-CFLAGS", "-march=native",
        "-MAKEFLAGS", "OPT_FAST=-O3", "-MAKEFLAGS", "OPT_GLOBAL=-O3",
    ];

    /// <summary>Without dependency files, make never reads the design's paths. Without ccache, each build is cold.</summary>
    private static readonly string[] Build =
    [
        "--cc", "--exe", "--build", "--prefix", "Vdesign", "--no-timing", "--no-MMD", "-MAKEFLAGS", "OBJCACHE=",
        "-CFLAGS", "-DVL_USER_FINISH", "-Wno-fatal", "-Wno-lint", "-Wno-style",
    ];

    public static ImmutableArray<string> Arguments(DesignSpec spec, string top, int threads) =>
    [
        .. Speed,
        .. Build,
        "-j", $"{Environment.ProcessorCount}",
        "--threads", $"{threads}",
        "--top-module", top,
        .. spec.IncludeDirectories.Select(folder => $"-I{folder}"),
        .. spec.LibraryDirectories.SelectMany(folder => new[] { "-y", folder }),
        .. spec.LibraryFiles.SelectMany(file => new[] { "-v", file }),
        .. spec.LibraryExtensions.Select(ending => $"+libext+{ending}"),
        .. spec.Defines.Select(define => define.Value is null ? $"-D{define.Key}" : $"-D{define.Key}={define.Value}"),
        .. spec.Parameters.Select(parameter => $"-G{parameter.Key}={parameter.Value}"),
        .. spec.Sources.Select(source => source[0] is '-' or '+' ? $"./{source}" : source),
    ];

    /// <summary>The header that the driver includes. Names reach it only through <see cref="Identifier"/>.</summary>
    public static string Ports(Timebase timebase, IEnumerable<ResetSpec> resets, int threads) =>
        $"""
        #define CLOCKS(X){string.Concat(timebase.Clocks.Select(clock => $" X({Identifier(clock.Name)}, {clock.Period}ull)"))}
        #define RESETS(X){string.Concat(resets.Select(reset => $" X({Identifier(reset.Name)}, {(reset.Level ? 1 : 0)}, {reset.Cycles}ull)"))}
        #define PERIOD {timebase.Period}ull
        #define THREADS {threads}

        """;

    /// <summary>Verilator's C++ name for a port. It holds only letters, digits and underscores, whatever the Verilog name holds.</summary>
    public static string Identifier(string name)
    {
        var text = new StringBuilder();
        bool afterUnderscore = false;
        foreach (char letter in Encoding.UTF8.GetBytes(name).Select(code => (char)code))
        {
            bool plain = char.IsAsciiLetter(letter) || (char.IsAsciiDigit(letter) && text.Length > 0) || (letter == '_' && !afterUnderscore);
            if (plain)
            {
                text.Append(letter);
            }
            else
            {
                text.Append("__0").Append(((int)letter).ToString(letter == '_' ? "X2" : "x2", CultureInfo.InvariantCulture));
            }

            afterUnderscore = plain && letter == '_';
        }

        return text.ToString();
    }
}
