using System.Runtime.InteropServices;
using System.Text;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;
using Microsoft.Win32.SafeHandles;

namespace Emu.Fpga.Boards;

/// <summary>
/// A Linux serial port, or the far end of a pseudo-terminal, as raw bytes. Reads and writes never block.
/// System.IO.Ports has no pseudo-terminals, and its polling thread would add to every round trip.
/// </summary>
internal sealed class Terminal : IDisposable
{
    private const int OpenFlags = 0x2 | 0x100 | 0x800 | 0x80000; // O_RDWR, O_NOCTTY, O_NONBLOCK, O_CLOEXEC
    private const int LockAtOnce = 2 | 4; // LOCK_EX, LOCK_NB
    private const int FlushBoth = 2; // TCIOFLUSH
    private const int Interrupted = 4; // EINTR
    private const int WouldBlock = 11; // EAGAIN

    /// <summary>More than a <c>termios</c> or a <c>serial_struct</c> takes.</summary>
    private const int SettingsWords = 64;

    private readonly SafeFileHandle handle;

    /// <summary>The near end of a pseudo-terminal. While it is open, the far end outlives each of its users.</summary>
    private SafeFileHandle? held;

    private Terminal(SafeFileHandle handle, string path)
    {
        this.handle = handle;
        Path = path;
    }

    /// <summary>What the host opens.</summary>
    public string Path { get; private set; }

    /// <summary>How long a byte is on the line, with its start and stop bits.</summary>
    public TimeSpan ByteTime { get; private set; }

    private PollRequest Request => PollRequest.ForInput((int)handle.DangerousGetHandle());

    /// <summary>Takes a serial port for this process alone: 8 bits, no parity, one stop bit, no flow control.</summary>
    public static Terminal OpenPort(string path, int baud) => Open(path, port =>
    {
        port.TakeLock();
        port.MakeRaw(port.handle, baud);
        port.ByteTime = TimeSpan.FromSeconds(10.0 / baud);
        port.AskForLowLatency();
        _ = Flush(port.handle, FlushBoth);
    });

    /// <summary>Only keeps others off a serial port.</summary>
    public static IDisposable Hold(string path) => Open(path, port => port.TakeLock());

    /// <summary>Makes a new pseudo-terminal, and returns the end that a board would be at.</summary>
    public static Terminal OpenPseudo() => Open("/dev/ptmx", far =>
    {
        byte[] name = new byte[128];
        far.Check(Unlock(far.handle));
        far.Check(NameOf(far.handle, name, (nuint)name.Length));
        far.Path = Encoding.UTF8.GetString(name, 0, Array.IndexOf(name, (byte)0));
        far.held = OpenHandle(far.Path);
        far.MakeRaw(far.held, baud: null);
    });

    /// <summary>Returns how many bytes it read, which may be none.</summary>
    public int Read(Span<byte> bytes)
    {
        // A port that does not block reads as empty only once it has been hung up.
        nint count = Read(handle, ref MemoryMarshal.GetReference(bytes), (nuint)bytes.Length);
        return count == 0 && !bytes.IsEmpty ? throw new InfrastructureException(BoardDiagnostics.PortLost(Path)) : Moved(count);
    }

    /// <summary>Returns how many bytes there was room for.</summary>
    public int Write(ReadOnlySpan<byte> bytes) =>
        bytes.IsEmpty ? 0 : Moved(Write(handle, ref MemoryMarshal.GetReference(bytes), (nuint)bytes.Length));

    /// <summary>Returns whether a read now has something to say.</summary>
    public bool AwaitInput(TimeSpan longest) => PollRequest.AwaitAny([Request], longest);

    /// <summary>The same, for any of several.</summary>
    public static bool AwaitInput(IEnumerable<Terminal> terminals, TimeSpan longest) =>
        PollRequest.AwaitAny([.. terminals.Select(terminal => terminal.Request)], longest);

    public void Dispose()
    {
        held?.Dispose();
        handle.Dispose();
    }

    private static Terminal Open(string path, Action<Terminal> prepare)
    {
        var terminal = new Terminal(OpenHandle(path), path);
        try
        {
            prepare(terminal);
            return terminal;
        }
        catch
        {
            terminal.Dispose();
            throw;
        }
    }

    private static SafeFileHandle OpenHandle(string path) =>
        Open(Encoding.UTF8.GetBytes($"{path}\0"), OpenFlags) is >= 0 and var descriptor
        ? new SafeFileHandle(descriptor, ownsHandle: true)
        : throw new InfrastructureException(BoardDiagnostics.CannotOpen(path, Marshal.GetLastPInvokeErrorMessage()));

    private void TakeLock() => Check(Lock(handle, LockAtOnce), "another run is using it");

    private int Moved(nint count) => count >= 0 || Marshal.GetLastPInvokeError() is WouldBlock or Interrupted
        ? (int)Math.Max(count, 0)
        : throw new InfrastructureException(BoardDiagnostics.PortLost(Path));

    private void Check(int result, string? reason = null)
    {
        if (result != 0)
        {
            throw new InfrastructureException(BoardDiagnostics.CannotOpen(Path, reason ?? Marshal.GetLastPInvokeErrorMessage()));
        }
    }

    private void MakeRaw(SafeFileHandle end, int? baud)
    {
        const uint InputFlowControl = 0x1000; // IXOFF
        const uint Wanted = 0x80 | 0x800; // CREAD, CLOCAL
        const uint Unwanted = 0x40 | 0x8000_0000; // CSTOPB, CRTSCTS

        uint[] settings = new uint[SettingsWords];
        Check(GetSettings(end, settings), "it is not a serial port");
        MakeRaw(settings);
        settings[0] &= ~InputFlowControl;
        settings[2] = (settings[2] | Wanted) & ~Unwanted;
        if (baud is int rate)
        {
            Check(SetSpeed(settings, (uint)rate), $"the system has no rate of {rate} baud");
        }

        Check(SetSettings(end, 0, settings));

        // That succeeds if the port took any of the settings, and a driver falls back on a rate that it has.
        uint[] taken = new uint[SettingsWords];
        Check(GetSettings(end, taken), "it is not a serial port");
        if (baud is not null && SpeedOf(taken) != SpeedOf(settings))
        {
            throw new InfrastructureException(BoardDiagnostics.CannotOpen(Path, $"its adapter has no rate of {baud} baud"));
        }
    }

    /// <summary>A USB bridge otherwise holds a short reply for 16 ms. Ports of other kinds refuse, which does no harm.</summary>
    private void AskForLowLatency()
    {
        const nuint Get = 0x541E; // TIOCGSERIAL
        const nuint Set = 0x541F; // TIOCSSERIAL
        const uint LowLatency = 1 << 13; // ASYNC_LOW_LATENCY

        uint[] serial = new uint[SettingsWords];
        if (Control(handle, Get, serial) == 0)
        {
            serial[4] |= LowLatency;
            _ = Control(handle, Set, serial);
        }
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "read", SetLastError = true)]
    private static extern nint Read(SafeFileHandle file, ref byte bytes, nuint count);

    [DllImport("libc", EntryPoint = "write", SetLastError = true)]
    private static extern nint Write(SafeFileHandle file, ref byte bytes, nuint count);

    [DllImport("libc", EntryPoint = "flock")]
    private static extern int Lock(SafeFileHandle file, int operation);

    [DllImport("libc", EntryPoint = "ioctl")]
    private static extern int Control(SafeFileHandle file, nuint request, [In, Out] uint[] argument);

    [DllImport("libc", EntryPoint = "unlockpt", SetLastError = true)]
    private static extern int Unlock(SafeFileHandle file);

    [DllImport("libc", EntryPoint = "ptsname_r", SetLastError = true)]
    private static extern int NameOf(SafeFileHandle file, [Out] byte[] name, nuint size);

    [DllImport("libc", EntryPoint = "tcgetattr")]
    private static extern int GetSettings(SafeFileHandle file, [Out] uint[] settings);

    [DllImport("libc", EntryPoint = "tcsetattr", SetLastError = true)]
    private static extern int SetSettings(SafeFileHandle file, int when, uint[] settings);

    [DllImport("libc", EntryPoint = "cfmakeraw")]
    private static extern void MakeRaw([In, Out] uint[] settings);

    [DllImport("libc", EntryPoint = "cfsetspeed")]
    private static extern int SetSpeed([In, Out] uint[] settings, uint baud);

    [DllImport("libc", EntryPoint = "cfgetospeed")]
    private static extern uint SpeedOf(uint[] settings);

    [DllImport("libc", EntryPoint = "tcflush")]
    private static extern int Flush(SafeFileHandle file, int queues);
}
