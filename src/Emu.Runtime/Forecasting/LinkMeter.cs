using System.Diagnostics;
using Emu.Kernels;
using Emu.Netlists.Building;
using Emu.Planning;
using Emu.Runtime.Channels;
using Emu.Runtime.Hosting;
using Emu.Runtime.Running;

namespace Emu.Runtime.Forecasting;

/// <summary>Times this machine's links, by sending a question and its answer over them again and again.</summary>
internal static class LinkMeter
{
    /// <summary>Of so many looks at the nodes, the quickest counts. The first has to compile its code.</summary>
    private const int Looks = 3;

    private static readonly TimeSpan ThreadTrial = TimeSpan.FromMilliseconds(40);
    private static readonly TimeSpan NodeWarmUp = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan NodeTrial = TimeSpan.FromMilliseconds(750);

    /// <summary>Long enough for the threads of a link to fall asleep.</summary>
    private static readonly TimeSpan IdleDelay = TimeSpan.FromMilliseconds(1);

    /// <summary>The nanoseconds of one hand-over, or null if two threads never got a core each.</summary>
    public static long? BetweenThreads()
    {
        const int Trips = 100;
        var shape = new ChannelShape(1, 1, []);
        var questions = new TokenRing(shape, new Doorbell(), new Doorbell());
        var answers = new TokenRing(shape, new Doorbell(), new Doorbell());
        using var trial = new CancellationTokenSource(ThreadTrial);
        var echo = new Thread(() => Relay(questions, answers, int.MaxValue, trial.Token)) { IsBackground = true };
        questions.Send([0]);
        echo.Start();
        var best = TimeSpan.MaxValue;
        for (var clock = Stopwatch.StartNew(); Relay(answers, questions, Trips, trial.Token); clock.Restart())
        {
            best = clock.Elapsed < best ? clock.Elapsed : best;
        }

        echo.Join();
        return best == TimeSpan.MaxValue ? null : (long)(best.TotalNanoseconds / (2 * Trips));
    }

    /// <summary>The nanoseconds of one hop between two nodes of a host, beyond any link delay.</summary>
    public static long BetweenNodes(IPartitionHost host, bool idle, TimeProvider time, CancellationToken cancellation)
    {
        var delay = idle ? IdleDelay : TimeSpan.Zero;
        var options = new RunOptions { Nodes = 2, Engine = EngineKind.Jit, Timing = new HostTiming { LinkDelay = delay } };
        var plan = QuestionAndAnswer();
        using var deployment = host.Deploy(plan, Job.Of(plan, RunGoal.Endless, options), onNodes: true, new Doorbell(), cancellation);
        deployment.Start();
        var first = ProgressAfter(NodeWarmUp);
        var last = ProgressAfter(NodeTrial);
        deployment.Stop();
        double step = time.GetElapsedTime(first.At, last.At).TotalNanoseconds / Math.Max(1, last.Steps - first.Steps);
        return Math.Max(1, (long)((step / 2) - delay.TotalNanoseconds));

        Progress ProgressAfter(TimeSpan pause)
        {
            Task.Delay(pause, time, cancellation).GetAwaiter().GetResult();
            deployment.ThrowIfFaulted();
            return Enumerable.Range(0, Looks).Select(_ => Look(deployment, time)).MinBy(progress => progress.Doubt);
        }
    }

    /// <summary>Asks the partitions, since the progress that nodes report by themselves is stale by up to a heartbeat.</summary>
    private static Progress Look(IDeployment deployment, TimeProvider time)
    {
        long asked = time.GetTimestamp();
        long steps = deployment.Inspect().Min(status => status.Step);
        long doubt = (time.GetTimestamp() - asked) / 2;
        return new Progress(steps, asked + doubt, doubt);
    }

    private static bool Relay(TokenRing from, TokenRing to, int tokens, CancellationToken trial)
    {
        while (tokens > 0 && !trial.IsCancellationRequested)
        {
            if (from.TryPeek(out _))
            {
                from.Dequeue();
                to.Send([0]);
                tokens--;
            }
        }

        return tokens == 0;
    }

    private static Plan QuestionAndAnswer()
    {
        var asker = new NetlistBuilder();
        var question = asker.AddRegister("question", 1);
        asker.SetNext(question, asker.AddInput("answer", 1));
        asker.AddOutput("question", question);

        var answerer = new NetlistBuilder();
        answerer.AddOutput("answer", answerer.Logic.Not(answerer.AddInput("question", 1)));
        return new Plan(
            [new Partition("asker", asker.Build(), []), new Partition("answerer", answerer.Build(), [])],
            [new Channel(0, 1, 1, []), new Channel(1, 0, 1, [0])]);
    }

    /// <summary>The steps that had been taken at a timestamp, give or take the doubt.</summary>
    private readonly record struct Progress(long Steps, long At, long Doubt);
}
