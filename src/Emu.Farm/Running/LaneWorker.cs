using System.Diagnostics;
using Emu.Kernels;
using Emu.Kernels.Lanes;
using Emu.Netlists.Engines;
using Emu.Netlists.Passes;
using Emu.Runtime.Running;

namespace Emu.Farm.Running;

/// <summary>What the workers share of one distinct design.</summary>
internal sealed record LaneKit(Mould Mould, EventLayout Layout, Func<ILanes> MakeLanes);

/// <summary>Runs uncut trials on one thread, as many at once as their kernel has lanes. A lane that ends is refilled at once.</summary>
internal sealed class LaneWorker(Dispatcher dispatcher, Shelf<LaneKit> kits, EngineFactory engines, LaneChoice choice)
{
    private const int MostSamples = 16;

    /// <summary>With fewer trials, lanes would stand empty.</summary>
    private const int FewestForLanes = 4;

    /// <summary>Has been taken, and needs a lane. If it is of another design, the lanes run empty first.</summary>
    private Prepared? waiting;

    public void Work()
    {
        while ((waiting ??= dispatcher.Take(null)) is { } first)
        {
            var design = kits.For(first);
            LaneKit kit;
            ILanes lanes;
            try
            {
                kit = design.Get(() => MakeKit(first));
                lanes = kit.MakeLanes();
            }
            catch (Exception cause) when (Dispatcher.IsMishap(cause))
            {
                waiting = null;
                dispatcher.Fail(first.Trial, cause);
                continue;
            }

            using (lanes)
            {
                // One lane is free to turn to whichever design has the longest test.
                Run(lanes, kit, () => Next(design, lanes.Count == 1 ? null : first));
            }
        }
    }

    private LaneKit MakeKit(Prepared first)
    {
        var form = Pruning.UnobservableState(first.Design);
        var mould = new Mould(first.Design, form);
        var others = dispatcher.Foresee(first.Trial.Test, MostSamples - 1).Where(other => Mould.AreAlike(first.Design, other.Design));
        var samples = others.Select(other => mould.Cast(other.Design)).Prepend(form).ToList();
        var wanted = choice == LaneChoice.Auto && samples.Count < FewestForLanes ? LaneChoice.Off : choice;
        return new LaneKit(mould, new EventLayout(form), engines.CreateLanes(samples, first.Trial.Test.Setup.Options.Engine, wanted, dispatcher.Cancellation));
    }

    private Prepared? Next(Once<LaneKit> design, Prepared? like)
    {
        var next = waiting ??= dispatcher.Take(like?.Trial.Test);
        if (next is null || kits.For(next) != design)
        {
            return null;
        }

        waiting = null;
        return next;
    }

    private void Run(ILanes lanes, LaneKit kit, Func<Prepared?> next)
    {
        var seats = new Seat?[lanes.Count];
        var batch = new BatchSize();
        try
        {
            bool isAnySeated = Refill(lanes, kit, seats, next);
            while (isAnySeated)
            {
                dispatcher.Cancellation.ThrowIfCancellationRequested();
                var (steps, occupied) = (batch.Steps, 0);
                foreach (var seat in seats)
                {
                    steps = Math.Min(steps, seat?.StepsLeft ?? steps);
                    occupied += seat is null ? 0 : 1;
                }

                long started = Stopwatch.GetTimestamp();
                long taken = lanes.Advance(steps);
                batch.Adapt(taken, started);
                if (Deliver(lanes, kit, seats, taken, Stopwatch.GetElapsedTime(started) / occupied))
                {
                    isAnySeated = Refill(lanes, kit, seats, next);
                }
            }
        }
        finally
        {
            Array.ForEach(seats, seat => seat?.Dispose());
        }
    }

    /// <summary>Returns whether a lane has become free.</summary>
    private bool Deliver(ILanes lanes, LaneKit kit, Seat?[] seats, long taken, TimeSpan share)
    {
        bool isAnyFree = false;
        for (int lane = 0; lane < seats.Length; lane++)
        {
            if (seats[lane] is not { } seat)
            {
                continue;
            }

            Exception? setback = null;
            try
            {
                seat.Advance(taken, lanes.EventsOf(lane), kit.Layout, share);
            }
            catch (Exception cause) when (Dispatcher.IsMishap(cause))
            {
                setback = cause;
            }

            if (seat.IsOver || setback is not null)
            {
                seats[lane] = null;
                lanes.Clear(lane);
                Vacate(seat, setback);
                isAnyFree = true;
            }
        }

        return isAnyFree;
    }

    /// <summary>Returns whether any lane has a trial.</summary>
    private bool Refill(ILanes lanes, LaneKit kit, Seat?[] seats, Func<Prepared?> next)
    {
        while (Array.IndexOf(seats, null) is >= 0 and var lane && next() is { } test)
        {
            Seat seat;
            try
            {
                seat = new Seat(test, dispatcher.Open(test));
            }
            catch (Exception cause) when (Dispatcher.IsMishap(cause))
            {
                dispatcher.Fail(test.Trial, cause);
                continue;
            }

            if (seat.IsOver)
            {
                Vacate(seat, setback: null);
                continue;
            }

            seats[lane] = seat;
            lanes.Load(lane, kit.Mould.Cast(test.Design));
        }

        return Array.Exists(seats, seat => seat is not null);
    }

    private void Vacate(Seat seat, Exception? setback)
    {
        seat.Dispose();
        if (setback is null)
        {
            dispatcher.Conclude(seat.Test, seat.End(), seat.Log);
        }
        else
        {
            dispatcher.Fail(seat.Test.Trial, setback);
        }
    }
}
