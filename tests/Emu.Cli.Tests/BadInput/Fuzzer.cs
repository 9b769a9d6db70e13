using System.Text;

namespace Emu.Cli.Tests.BadInput;

/// <summary>Gives a reader seeded mutations of sound inputs. It may accept or refuse each, but not crash, hang or eat memory.</summary>
internal sealed class Fuzzer(params byte[][] samples)
{
    private const long MostBytesAllocated = 256 << 20;

    /// <summary>Only there to end a hang.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private static readonly byte[][] Extremes =
    [
        [0], [0xFF, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0xFF, 0xFF, 0xFF, 0xFF, 0x07], [.. Enumerable.Repeat<byte>(0xFF, 9), 1],
        .. "0 -1 2147483647 4294967296 9223372036854775807 99999999999999999999999 7fffffffffffffff \n \" ' \\ ` $ @ # ( ) [ ] { } /* ; : , & *"
            .Split(' ').Select(Encoding.Latin1.GetBytes),
    ];

    public Fuzzer(params string[] texts)
        : this([.. texts.Select(Encoding.Latin1.GetBytes)])
    {
    }

    /// <summary>EMU_FUZZ_ROUNDS raises it for a campaign.</summary>
    private static int Rounds => int.TryParse(Environment.GetEnvironmentVariable("EMU_FUZZ_ROUNDS"), out int rounds) ? rounds : 1500;

    /// <typeparam name="TRefusal">How the reader refuses.</typeparam>
    public void Try<TRefusal>(Action<byte[]> read)
        where TRefusal : Exception
    {
        Array.ForEach(samples, read);
        var faults = new Dictionary<string, string>();
        int refused = 0;
        int round = 0;
        var work = Task.Factory.StartNew(
            () =>
            {
                for (; round < Rounds; round++)
                {
                    Attempt(Mutation(new Random(round)));
                }
            },
            TaskCreationOptions.LongRunning);
        for (int seen = -1; !work.Wait(Patience); seen = round)
        {
            Assert.True(round > seen, $"round {round} hangs");
        }

        Assert.True(faults.Count == 0, string.Join("\n\n", faults.Values));
        Assert.InRange(refused, 1, Rounds);

        void Attempt(byte[] input)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                read(input);
            }
            catch (TRefusal)
            {
                refused++;
            }
            catch (Exception crash)
            {
                faults.TryAdd(crash.StackTrace!.Split('\n').First(frame => frame.Contains("Emu.", StringComparison.Ordinal)), $"round {round}: {crash}");
            }

            if (GC.GetAllocatedBytesForCurrentThread() - before is > MostBytesAllocated and var bytes)
            {
                faults.TryAdd("memory", $"round {round} allocates {bytes:N0} bytes");
            }
        }
    }

    private byte[] Mutation(Random random)
    {
        List<byte> bytes = [.. samples[random.Next(samples.Length)]];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count);
            int length = Math.Min(bytes.Count - at, 1 << random.Next(6));
            byte[] other = samples[random.Next(samples.Length)];
            byte[] piece = random.Next(2) == 0 ? Extremes[random.Next(Extremes.Length)] : [.. other.Skip(random.Next(other.Length)).Take(length)];
            switch (random.Next(12))
            {
                case 0:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                case < 4:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
                case < 6:
                    bytes.RemoveRange(at, length);
                    break;
                case < 9:
                    bytes.InsertRange(at, piece);
                    break;
                default:
                    bytes.RemoveRange(at, random.Next(2) == 0 ? 1 : Math.Min(piece.Length, bytes.Count - at));
                    bytes.InsertRange(at, piece);
                    break;
            }
        }

        return [.. bytes];
    }
}
