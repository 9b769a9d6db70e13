namespace Emu.Frontend.Sources;

/// <summary>A module, interface, package, program or primitive; or, with no name, the text between those.</summary>
/// <param name="Name">What it declares.</param>
/// <param name="Code">All of it, preprocessed.</param>
/// <param name="Timescale">The one in force for it.</param>
internal sealed record DesignUnit(string? Name, Code Code, Timescale Timescale)
{
    public bool IsModule => Code[0].Text is "module" or "macromodule";

    /// <summary>The index after the semicolon that ends the ports.</summary>
    public static int EndOfHeader(Code code)
    {
        int end = code.Find(0, ";");
        for (int start = 0; code[start..end].Has("import") && code[end + 1].Text is "import" or "#" or "("; end = code.Find(start, ";"))
        {
            start = end + 1;
        }

        return end + 1;
    }

    /// <summary>Splits a file. The timescales carry over from the file before, and on to the next.</summary>
    /// <param name="file">The preprocessed text.</param>
    /// <param name="directive">That of the last <c>`timescale</c>.</param>
    /// <param name="declared">What is declared outside all units. It counts only where no directive is in force.</param>
    public static List<DesignUnit> Split(Code file, ref Timescale directive, ref Timescale declared)
    {
        var units = new List<DesignUnit>();
        int start = 0;
        for (int index = 0; index < file.Count; index++)
        {
            if (file[index].Kind == TokenKind.Directive)
            {
                directive = Timescale.After(file[index], directive);
            }

            if (ClosingKeyword(file, index) is not { } closing)
            {
                continue;
            }

            int end = EndOfUnit(file, index, closing);
            var code = file[index..end];
            declared = Timescale.DeclaredIn(file[start..index]).Or(declared);
            var inherited = directive.Or(declared);
            units.Add(new DesignUnit(null, file[start..index], inherited));
            units.Add(new DesignUnit(code[code[1].Text is "automatic" or "static" ? 2 : 1].Text, code, Timescale.DeclaredIn(code).Or(inherited)));
            start = end;
            index = end - 1;
        }

        declared = Timescale.DeclaredIn(file[start..]).Or(declared);
        units.Add(new DesignUnit(null, file[start..], directive.Or(declared)));
        units.RemoveAll(unit => unit.Code.IsEmpty);
        return units;
    }

    /// <summary>The names that it uses as it would a module, an interface or a package.</summary>
    public IEnumerable<string> References()
    {
        for (int index = Name is null ? 0 : 2; index < Code.Count; index++)
        {
            if (Code[index].Kind == TokenKind.Word && Code[index - 1].Text != "." && IsReference(index))
            {
                yield return Code[index].Text;
            }
        }
    }

    private static string? ClosingKeyword(Code file, int index) => file[index].Text switch
    {
        _ when file[index - 1].Text is "extern" or "virtual" or "typedef" || file[index + 1].Text == "class" => null,
        "module" or "macromodule" => "endmodule",
        "interface" or "package" or "program" or "primitive" => "end" + file[index].Text,
        _ => null,
    };

    private static int EndOfUnit(Code file, int start, string closing)
    {
        int depth = 1;
        int index = start + 1;
        for (; index < file.Count && depth > 0; index++)
        {
            depth += file[index].Text == closing ? -1 : file[index].Text == "module" ? 1 : 0;
        }

        return file[index].Text == ":" ? index + 2 : index;
    }

    /// <summary>A label, as in <c>begin : alu</c>, often shares its name with a module, and is followed by a word too.</summary>
    private bool IsReference(int index) => Code[index + 1] switch
    {
        { Text: "#" or "::" } => true,
        { Text: "." } => Code[index + 3].Kind == TokenKind.Word,
        { Text: "(" } => Code[index - 1].Text == ";",
        { Kind: TokenKind.Word } => Code[index - 1].Text != ":" || Code[index + 2].Text is "(" or "[",
        _ => false,
    };
}
