using Emu.TestBench;

namespace DramModel;

/// <summary>
/// The timing of a DRAM with open pages. A bank takes one request at a time, and is slower when it must open another row.
/// Reads are answered in order.
/// </summary>
internal sealed class Dram : IHostModel
{
    private const int Banks = 4;
    private const ulong RowBytes = 1024;
    private const int ColumnCycles = 3;
    private const int ActivateCycles = 4;
    private const int PrechargeCycles = 5;

    private readonly InputPin valid;
    private readonly InputPin write;
    private readonly InputPin address;
    private readonly InputPin data;

    /// <summary>It is immutable, so a snapshot need not copy it.</summary>
    private State state = new(0, [.. Enumerable.Repeat(new Bank(null, 0), Banks)], [], []);

    public Dram(ModelPorts ports)
    {
        ports.Clock("clk");
        valid = ports.Input("request_valid");
        write = ports.Input("request_write");
        address = ports.Input("request_address");
        data = ports.Input("request_data");

        // Readiness follows the address within a cycle, and says so. A response comes from the state alone.
        ports.Output("request_ready", () => IsReady ? 1UL : 0UL, dependsOn: address);
        ports.Output("response_valid", () => IsResponding ? 1UL : 0UL);
        ports.Output("response_data", () => IsResponding ? state.Responses.Peek().Data : 0);
    }

    private int BankNumber => (int)(address.Value / RowBytes % Banks);

    private bool IsReady => state.Banks[BankNumber].FreeAt <= state.Cycle;

    private bool IsResponding => !state.Responses.IsEmpty && state.Responses.Peek().DueAt <= state.Cycle;

    public void Tick()
    {
        if (IsResponding)
        {
            state = state with { Responses = state.Responses.Dequeue() };
        }

        if (valid.IsSet && IsReady)
        {
            Accept();
        }

        state = state with { Cycle = state.Cycle + 1 };
    }

    public object Save() => state;

    public void Restore(object state) => this.state = (State)state;

    private void Accept()
    {
        ulong row = address.Value / RowBytes / Banks;
        long doneAt = state.Cycle + ColumnCycles + state.Banks[BankNumber].OpenRow switch
        {
            null => ActivateCycles,
            var open when open == row => 0,
            _ => PrechargeCycles + ActivateCycles,
        };
        state = state with { Banks = state.Banks.SetItem(BankNumber, new Bank(row, doneAt)) };
        state = write.IsSet
            ? state with { Words = state.Words.SetItem(address.Value, data.Value) }
            : state with { Responses = state.Responses.Enqueue(new Response(doneAt, state.Words.GetValueOrDefault(address.Value))) };
    }

    private sealed record Bank(ulong? OpenRow, long FreeAt);

    private sealed record Response(long DueAt, ulong Data);

    private sealed record State(long Cycle, ImmutableArray<Bank> Banks, ImmutableQueue<Response> Responses, ImmutableDictionary<ulong, ulong> Words);
}
