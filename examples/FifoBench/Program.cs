// Checks a FIFO against a queue under random traffic, then goes back to a snapshot and drains it.
using Emu.TestBench;

const int Depth = 8;

var options = new BenchOptions { WorkingDirectory = AppContext.BaseDirectory };
using var bench = Bench.Load(options, "fifo.sv", $"-GDEPTH={Depth}", "--reset", "rst=1:2");
bench.Step(2);

foreach (int word in new[] { 11, 22, 33 })
{
    bench.Poke("push", 1);
    bench.Poke("push_data", word);
    bench.Step();
}

var threeWords = bench.Save();
Console.WriteLine($"cycle {bench.Cycle}: count is {bench.Peek("count")}, and slot 1 holds {bench.Peek("slots", 1)}");

var expected = new Queue<ulong>([11, 22, 33]);
var random = new Random(1);
for (int cycle = 0; cycle < 10_000; cycle++)
{
    int push = random.Next(2);
    int pop = random.Next(2);
    ulong data = (ulong)random.Next(1 << 16);
    bench.Poke("push", push);
    bench.Poke("push_data", data);
    bench.Poke("pop", pop);
    Check("count", (ulong)expected.Count);

    bool wasFull = expected.Count == Depth;
    if (pop == 1 && expected.TryDequeue(out ulong oldest))
    {
        Check("pop_data", oldest);
    }

    if (push == 1 && !wasFull)
    {
        expected.Enqueue(data);
    }

    bench.Step();
}

Console.WriteLine($"cycle {bench.Cycle}: the FIFO agreed with the queue");

bench.Restore(threeWords);
bench.Poke("push", 0);
bench.Poke("pop", 1);
for (; bench.Peek("empty") == 0; bench.Step())
{
    Console.WriteLine($"cycle {bench.Cycle}: popped {bench.Peek("pop_data")}");
}

void Check(string signal, ulong value)
{
    if (bench.Peek(signal) != value)
    {
        throw new InvalidOperationException($"In cycle {bench.Cycle}, {signal} is {bench.Peek(signal)} and not {value}.");
    }
}
