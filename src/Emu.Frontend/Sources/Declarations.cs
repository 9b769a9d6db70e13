namespace Emu.Frontend.Sources;

/// <summary>What a declared name stands for.</summary>
internal enum Role
{
    /// <summary>A port, a net, a variable or an argument.</summary>
    Signal,

    /// <summary>A <c>parameter</c> or a <c>localparam</c>.</summary>
    Parameter,

    /// <summary>A <c>typedef</c>.</summary>
    Type,

    /// <summary>A member of a structure or a union.</summary>
    Member,

    /// <summary>A unit, a subroutine, a genvar or a value of an enumeration.</summary>
    Other,
}

/// <summary>Where a name is declared.</summary>
/// <param name="Name">The name.</param>
/// <param name="Index">That of its token.</param>
/// <param name="Type">The last token of its type.</param>
/// <param name="Dimensions">How many unpacked ones it has, with those of a type that the unit defines.</param>
/// <param name="Role">What it stands for.</param>
/// <param name="Subroutine">The keyword of the task or function that it is or belongs to, if any.</param>
/// <param name="IsLocal">Whether only that subroutine can see it.</param>
internal sealed record Declaration(string Name, int Index, string Type, int Dimensions, Role Role, string? Subroutine, bool IsLocal)
{
    public bool IsParameter => Role == Role.Parameter;

    /// <summary>Whether slang might make a memory of it.</summary>
    public bool IsArray => Dimensions > 0 && Role is not (Role.Parameter or Role.Type);
}

/// <summary>The names that a unit declares, scope by scope, so that a use can be told from one of a namesake.</summary>
internal sealed class Declarations
{
    /// <summary>The keywords that a name can follow without being declared.</summary>
    private static readonly HashSet<string> NotTypes =
    [
        "begin", "end", "else", "do", "forever", "return", "disable", "assign", "deassign", "force", "release", "initial", "always", "always_comb",
        "always_ff", "always_latch", "final", "default", "endcase", "inside", "posedge", "negedge", "edge", "or", "and", "not", "iff", "defparam",
    ];

    private readonly Code code;
    private readonly Scope outermost = new(null, int.MaxValue, null);
    private readonly Scope[] scopes;
    private readonly List<Declaration> all = [];

    /// <summary>The index after the list of parameters that was last begun.</summary>
    private int endOfParameters;

    /// <summary>The index of the name that the last <c>typedef</c> defines.</summary>
    private int definedType = -1;

    public Declarations(Code code)
    {
        this.code = code;
        scopes = new Scope[code.Count];
        var scope = outermost;
        for (int index = 0; index < code.Count; index++)
        {
            while (index >= scope.End)
            {
                scope = scope.Outer!;
            }

            scopes[index] = scope = Opened(index, scope) ?? scope;
            Read(index);
        }
    }

    public IReadOnlyList<Declaration> All => all;

    /// <summary>The names of the ports, nets and variables, of all scopes.</summary>
    public HashSet<string> Signals() => [.. all.Where(declaration => declaration.Role == Role.Signal).Select(signal => signal.Name)];

    /// <summary>What the name at an index stands for, if this unit declares it.</summary>
    public Declaration? Of(int index)
    {
        for (var scope = scopes[index]; scope is not null; scope = scope.Outer)
        {
            if (scope.Names.TryGetValue(code[index].Text, out var declaration))
            {
                return declaration;
            }
        }

        return null;
    }

    /// <summary>A name of the unit itself, as an import sees it.</summary>
    public Declaration? Outermost(string name) => outermost.Names.GetValueOrDefault(name);

    private Scope? Opened(int index, Scope outer) => code[index].Text switch
    {
        "begin" or "for" => new Scope(outer, Grammar.EndOfStatement(code, index), outer.Subroutine),
        "struct" or "union" => new Scope(outer, code.AfterBrackets(code.Find(index, "{", ";")), outer.Subroutine) { HoldsMembers = true },
        "task" or "function" when Grammar.EndOfItem(code, index) is int end =>
            new Scope(outer, end, code[index].Text) { NameIndex = code.Find(index, "(", ";") - 1 },
        _ => null,
    };

    private void Read(int index)
    {
        switch (code[index].Text)
        {
            case "parameter" or "localparam":
                endOfParameters = Math.Max(endOfParameters, code.Find(index, ";", ")"));
                break;
            case "#":
                endOfParameters = Math.Max(endOfParameters, code.AfterBrackets(index + 1));
                if (code[index + 1].Text == "(" && code[index + 3].Text == "=")
                {
                    ReadList(index + 2, "parameter", scopes[index]);
                }

                break;
            case "typedef":
                definedType = index + Grammar.DeclaredName(code[index..code.Find(index, ";")]);
                break;
            case "enum":
                ReadList(code.Find(index, "{", ";") + 1, "enum", scopes[index]);
                break;
            case var _ when FollowsType(index):
                ReadList(index, code[index - 1].Text, scopes[index]);
                break;
        }
    }

    private bool FollowsType(int index) => code[index].Kind == TokenKind.Word && code[index - 1] switch
    {
        { Text: "]" or "}" } => true,
        { Kind: TokenKind.Word, Text: var word } => !NotTypes.Contains(word) && code[index - 2].Text is not ("@" or "#" or "##")
            && !(code[index - 2].Text == ":" && code[index - 3].Text is "begin" or "end"),
        _ => false,
    };

    /// <summary>Reads declarators for as long as they share a type.</summary>
    private void ReadList(int name, string type, Scope scope)
    {
        int ofType = code[name].Kind == TokenKind.Word && Of(name - 1) is { Role: Role.Type } defined ? defined.Dimensions : 0;
        while (code[name].Kind == TokenKind.Word)
        {
            int end = name + 1;
            int dimensions = name == scope.NameIndex ? 0 : ofType;
            for (; code[end].Text == "["; end = code.AfterBrackets(end))
            {
                dimensions++;
            }

            bool isSubroutine = name == scope.NameIndex;
            if (!isSubroutine && code[end].Text is not (";" or "," or "=" or ")" or "}"))
            {
                return;
            }

            var owner = isSubroutine ? scope.Outer! : scope;
            var role = RoleOf(name, type, scope);
            all.Add(new Declaration(code[name].Text, name, type, dimensions, role, scope.Subroutine, owner.Subroutine is not null));
            owner.Names.TryAdd(code[name].Text, all[^1]);
            end = code.Find(end, ",", ";", ")", "}");
            name = code[end].Text == "," ? end + 1 : code.Count;
        }
    }

    private Role RoleOf(int name, string type, Scope scope) => type switch
    {
        _ when name < endOfParameters => Role.Parameter,
        _ when name == definedType => Role.Type,
        _ when name == scope.NameIndex => Role.Other,
        "enum" or "genvar" or "module" or "macromodule" or "interface" or "package" or "property" or "sequence" => Role.Other,
        _ => scope.HoldsMembers ? Role.Member : Role.Signal,
    };

    private sealed record Scope(Scope? Outer, int End, string? Subroutine)
    {
        /// <summary>That of a subroutine's own name, which belongs to the scope around it.</summary>
        public int NameIndex { get; init; } = -1;

        public bool HoldsMembers { get; init; }

        public Dictionary<string, Declaration> Names { get; } = [];
    }
}
