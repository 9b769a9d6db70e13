// Runs one design on a DRAM timing model at three strides: within one row, across the banks, and across the rows of one bank.
using DramModel;
using Emu.TestBench;

var options = new BenchOptions
{
    WorkingDirectory = AppContext.BaseDirectory,
    Models = { ["dram"] = ports => new Dram(ports) },
};

foreach (int stride in new[] { 4, 1024, 4096 })
{
    using var bench = Bench.Load(options, "walker.sv", "--top", "walker", $"-GSTRIDE={stride}");
    bench.Step(100_000);
}
