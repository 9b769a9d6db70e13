using Google.Protobuf.Collections;

namespace Emu.Cluster.Links;

internal static class WordLists
{
    public static void AddSpan(this RepeatedField<ulong> list, ReadOnlySpan<ulong> words)
    {
        foreach (ulong word in words)
        {
            list.Add(word);
        }
    }
}
