namespace Emu.Cli;

internal enum ExitStatus
{
    Success = 0,

    /// <summary>An assertion, <c>$fatal</c> or a mismatch.</summary>
    DesignFailed = 1,

    InputRefused = 2,

    /// <summary>Emu, a tool or the machine failed.</summary>
    EmuFailed = 3,

    /// <summary>What a shell reports for SIGINT.</summary>
    Interrupted = 130,

    /// <summary>What a shell reports for SIGPIPE.</summary>
    OutputClosed = 141,
}
