using Emu.Frontend.Sources;

namespace Emu.Frontend.Rewrites;

/// <summary>Replaces <c>name()</c>, <c>next()</c> and <c>prev()</c>, which the front end can compute only for a constant, by a search in a table.</summary>
internal static class EnumMethods
{
    private const int NameBits = 8 * 128;

    public static Code Apply(Code unit, UnitContext context) => !unit.Has("name", "next", "prev") ? unit : Grammar.RewriteItems(unit, item =>
    {
        var declarations = new List<Code>();
        var rewritten = item.Rewrite((code, index) =>
        {
            int end = EndOfVariable(code, index);
            if (item[0].Text is not ("always" or "initial") || end == index || code[index - 1].Text is "." or "::"
                || code.Slice(end, 4) is not [{ Text: "." }, { Text: "name" or "next" or "prev" } method, { Text: "(" }, { Text: ")" }])
            {
                return null;
            }

            string function = context.NewName("name");
            declarations.Add(Lookup(function, code[index..end], method.Text));
            var close = Code.From([code[end + 3] with { Ends = method.Text == "name" ? StringKind.Padded : StringKind.None }]);
            return (Code.At(code[index].Span, $"{function}({code[index..end]} {close}"), end + 4);
        });
        return declarations.Count == 0 ? null : Code.Join([.. declarations, rewritten]);
    });

    private static int EndOfVariable(Code code, int start)
    {
        int end = code[start].Kind == TokenKind.Word ? start + 1 : start;
        while (end > start && (code[end].Text == "[" || (code[end].Text == "." && code[end + 2].Text != "(")))
        {
            end = code[end].Text == "[" ? code.AfterBrackets(end) : end + 2;
        }

        return end;
    }

    private static Code Lookup(string name, Code variable, string method) => Code.At(variable.Span, $$"""
        typedef type({{variable}}) {{name}}_type;
        typedef {{(method == "name" ? $"bit [{NameBits - 1}:0]" : $"{name}_type")}} {{name}}_text;
        localparam {{name}}_type {{name}}_any = {{name}}_type'(0);
        typedef struct packed { {{name}}_type value; {{name}}_text text; } [{{name}}_any.num() - 1:0] {{name}}_rows;
        function automatic {{name}}_rows {{name}}_list();
          {{name}}_type member = {{name}}_any.first();
          for (int row = 0; row < {{name}}_any.num(); row++) begin
            {{name}}_list[row] = {member, {{name}}_text'(member.{{method}}())};
            member = member.next();
          end
        endfunction
        localparam {{name}}_rows {{name}}_table = {{name}}_list();
        function automatic {{name}}_text {{name}}({{name}}_type value);
          {{name}} = {{name}}_text'(0);
          for (int row = 0; row < {{name}}_any.num(); row++)
            if (value == {{name}}_table[row].value) {{name}} = {{name}}_table[row].text;
        endfunction
        """);
}
