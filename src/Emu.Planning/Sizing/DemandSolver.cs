using System.Runtime.CompilerServices;
using Google.OrTools.Sat;

namespace Emu.Planning.Sizing;

/// <summary>The only code that names OR-Tools, which is large, and so is loaded only when a plan needs it.</summary>
internal static class DemandSolver
{
    /// <summary>One worker and a limit on work, not on time, make the answer repeatable.</summary>
    private const string Parameters = "num_workers:1 max_deterministic_time:0.5 linearization_level:2 catch_sigint_signal:false";

    /// <summary>The cheapest depths that meet the demands. Null if none were found in time, or the solver does not run on this platform.</summary>
    public static FifoSizes? Solve(ImmutableArray<Fifo> fifos, IReadOnlyList<Demand> demands)
    {
        try
        {
            return SolveWithCpSat(fifos, demands);
        }
        catch (Exception cause) when (cause is TypeInitializationException or DllNotFoundException)
        {
            return null;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static FifoSizes? SolveWithCpSat(ImmutableArray<Fifo> fifos, IReadOnlyList<Demand> demands)
    {
        var model = new CpModel();
        IntVar[] depths = [.. fifos.Select(fifo => model.NewIntVar(fifo.Least, fifo.Most, ""))];
        foreach (var demand in demands)
        {
            model.Add(LinearExpr.Sum(demand.Fifos.Select(fifo => depths[fifo])) >= demand.Total);
        }

        model.Minimize(LinearExpr.WeightedSum(depths, fifos.Select(fifo => fifo.Width)));
        using var solver = new CpSolver { StringParameters = Parameters };
        var status = solver.Solve(model);
        return status is CpSolverStatus.Optimal or CpSolverStatus.Feasible
            ? new FifoSizes([.. depths.Select(depth => (int)solver.Value(depth))], status == CpSolverStatus.Optimal)
            : null;
    }
}
