using Google.Protobuf;

namespace Emu.Cluster.Grains;

/// <summary>A protobuf message in a grain call, so that all that passes between nodes is defined in protos/.</summary>
[GenerateSerializer]
[Immutable]
internal sealed record Packed<T>(byte[] Bytes)
    where T : IMessage<T>, new()
{
    public static implicit operator Packed<T>(T message) => new(message.ToByteArray());

    public T Unpack()
    {
        var message = new T();
        message.MergeFrom(Bytes);
        return message;
    }
}
