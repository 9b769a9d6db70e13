using System.Text;
using Emu.Frontend.Sources;
using Emu.Netlists.Diagnostics;

namespace Emu.Frontend.Tests.Loading;

public sealed class PreprocessorTests : LoadingTest
{
    [Theory]
    [InlineData("`define W 8\n`W'd3", "8'd3")]
    [InlineData("`define F(a, b = 2) a+b\n`F(1) `F((1,2), {3,4}) `F(,)", "1+2 (1,2)+{3,4} +2")]
    [InlineData("`define F(a) (a)\n`F(`F(\n1))", "((1))")]
    [InlineData("`define P (a)\n`P", "(a)")]
    [InlineData("`define E\na`E b `E;", "a b ;")]
    [InlineData("`define J(a, b) a``_``b a``b\n`J(x, 1)", "x_1 x1")]
    [InlineData("`define A_1 yes\n`define PICK(n) `A_``n\n`PICK(1)", "yes")]
    [InlineData("`define A pre\n`define B fix\n`A`B", "prefix")]
    [InlineData("`define N 4\n`define S(x) `\"x:  `\\`\"`N`\\`\" //`\"\n`S(a+b)", "\"a+b:  \\\"4\\\" //\"")]
    [InlineData("`define S(x) \"x\"\n`S(a)", "\"x\"")]
    [InlineData("`define L a \\\n b // note \\\n c\nd `L", "d a b c")]
    [InlineData("`define A\n`ifdef B\n1\n`elsif A\n`ifndef A 2 `else 3 `endif\n`else\n4\n`endif", "3")]
    [InlineData("`ifdef B\n`define C `endif\n\"open `nothing\n`endif\nx", "x")]
    [InlineData("`define A 1\n`undef A\n`ifdef A a `endif `ifdef SYNTHESIS s `endif `ifdef EMU e `endif `VERILATOR", "e 1")]
    [InlineData("`define C(x) `ifdef x yes `else no `endif\n`C(EMU) `C(OTHER)", "yes no")]
    [InlineData("`define MAKE(n) `define n 5\n`MAKE(FIVE)\n`FIVE", "5")]
    [InlineData("\n`__LINE__ `__FILE__", "2 \"a.sv\"")]
    [InlineData("a /* `b \" */ \"// `c\" \\d/*e  f", "a \"// `c\" \\d/*e f")]
    [InlineData("// synopsys translate_off\nkept\n// synopsys translate_on", "kept")]
    public void Expands(string source, string expected) => Assert.Equal(expected, Preprocess(source).ToString());

    [Theory]
    [InlineData("\n`include \"gone.vh\"", 202, "gone.vh")]
    [InlineData("`define WIDTH 1\n`WIDHT", 203, "did you mean 'WIDTH'")]
    [InlineData("\n`ifdef A", 204, "no `endif")]
    [InlineData("\n`timescale 5ns/1ps", 204, "1, 10 or 100")]
    [InlineData("\n`timescale 1ns/1ps module a; endmodule", 204, "1, 10 or 100")]
    [InlineData("\n`else", 204, "no `ifdef")]
    [InlineData("\n/* open", 204, "never closed")]
    [InlineData("\n\"open\\\"", 204, "never closed")]
    [InlineData("`define A `A\n`A", 204, "without end")]
    [InlineData("\n`include \"a.sv\"", 204, "without end")]
    [InlineData("`define F(a, b) a\n`F(1)", 204, "takes 2 arguments")]
    [InlineData("`define F(a) a\n`F(1", 204, "needs its arguments")]
    public void Refuses_on_the_right_line(string source, int code, string words)
    {
        var diagnostic = Assert.Throws<RefusalException>(() => Preprocess(source)).Diagnostics.Single();
        Assert.Equal((code, "a.sv:2"), (diagnostic.Code, diagnostic.Places[0].Span.ToString()));
        Assert.Contains(words, diagnostic.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_flag_defines_a_macro_with_parameters() =>
        Assert.Equal("2+1 (x)", Preprocess("`ifdef F `F(1, 2) `endif `G", "-DF(a, b)=b+a", "-DG=(x)").ToString());

    [Fact]
    public void Tokens_keep_their_file_and_line()
    {
        Folder.Write("inc/b.vh", "`define TWO x \\\n y\nb");
        var tokens = Preprocess("`define NAME \"b.vh\"\n`include `NAME\n/*\n*/ a\n`TWO", "-Iinc");
        Assert.Equal(["b inc/b.vh:3", "a a.sv:4", "x a.sv:5", "y a.sv:5"], tokens.Select(token => $"{token.Text} {token.Span}"));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    public void Every_encoding_reads_as_plain_text_does(string name, bool withMark)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] bytes = [.. withMark ? encoding.Preamble : [], .. encoding.GetBytes("a // é\r\n\"é\"\rb")];
        Assert.Equal(SourceText.Decode("a // é\n\"é\"\nb"u8), SourceText.Decode(bytes));
    }

    private Code Preprocess(string source, params string[] flags)
    {
        Folder.Write("a.sv", source);
        return new Preprocessor(Spec(["a.sv", .. flags])).Read("a.sv");
    }
}
