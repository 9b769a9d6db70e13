using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;
using Google.Protobuf;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Emu.Cluster.Stores;

/// <summary>A message that is stored with a job, compressed and with a checksum.</summary>
/// <param name="Name">Chosen by Emu, never by the job.</param>
/// <param name="Bytes">Null to delete it.</param>
internal sealed record JobFile(string Name, byte[]? Bytes)
{
    /// <summary>A <see cref="V1.Submission"/>, until the job ends.</summary>
    public const string Submission = "submission";

    /// <summary>The latest <see cref="StoredCheckpoint"/>. Each takes the place of the one before.</summary>
    public const string Checkpoint = "checkpoint";

    /// <summary>A <see cref="JobDetail"/> with the graph and the rates, as of the last checkpoint or the end.</summary>
    public const string Detail = "detail";

    /// <summary>A <see cref="JobResult"/>.</summary>
    public const string Result = "result";

    /// <summary>A <see cref="LogPage"/>.</summary>
    public static string Page(Log log, long page) => $"{(log == Log.Text ? "text" : "samples")}:{page}";

    /// <exception cref="InfrastructureException">No store would take it.</exception>
    public static JobFile Of(string name, IMessage message, int mostBytes = IStore.MostValueBytes)
    {
        using var compressor = new Compressor(level: 1);
        compressor.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);
        var bytes = compressor.Wrap(message.ToByteArray());
        return bytes.Length <= mostBytes
            ? new JobFile(name, bytes.ToArray())
            : throw new InfrastructureException(StandingDiagnostics.TooLargeToStore(name, bytes.Length, mostBytes));
    }

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    public static T Unpack<T>(byte[] bytes)
        where T : IMessage<T>, new()
    {
        try
        {
            using var decompressor = new Decompressor();
            var message = new T();
            message.MergeFrom(decompressor.Unwrap(bytes));
            return message;
        }
        catch (Exception cause) when (cause is ZstdException or InvalidProtocolBufferException)
        {
            throw new InvalidDataException($"the stored {typeof(T).Name} is damaged", cause);
        }
    }
}
