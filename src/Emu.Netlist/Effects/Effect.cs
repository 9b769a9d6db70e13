namespace Emu.Netlists.Effects;

internal enum EffectKind : byte
{
    /// <summary>Text for standard output.</summary>
    Print,

    /// <summary>Text for standard error.</summary>
    PrintError,

    /// <summary><c>$info</c>: a message on standard error, with its instance, place and cycle.</summary>
    Info,

    /// <summary><c>$warning</c>: like <see cref="Info"/>.</summary>
    Warning,

    /// <summary>The run ends with success after this step. The step's other effects still show.</summary>
    Finish,

    /// <summary>The design failed, with a message. No later effect shows, even in this step.</summary>
    Fail,

    /// <summary>Like <see cref="Fail"/>, but the design did what cannot be emulated, such as oscillate.</summary>
    Refuse,

    /// <summary>The arguments go to an observer, such as a wave writer. It has no format.</summary>
    Sample,
}

/// <summary>Something that the outside sees in each step in which the enable is 1.</summary>
internal sealed record Effect(
    EffectKind Kind,
    NetId Enable,
    ImmutableArray<NetId> Arguments,
    ImmutableArray<FormatPiece> Format,
    Origin Origin)
{
    public bool Stops => Kind is EffectKind.Finish or EffectKind.Fail or EffectKind.Refuse;

    public IEnumerable<NetId> Nets => Arguments.Prepend(Enable);
}
