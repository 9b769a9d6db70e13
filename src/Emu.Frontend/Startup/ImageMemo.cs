using System.Collections.Concurrent;
using Emu.Netlists.State;

namespace Emu.Frontend.Startup;

/// <summary>
/// What each <c>$readmem</c> last made of a blank memory. The tests of a regression mostly load the same image, and reading it
/// word by word would cost more than a short test does. Any thread may call it.
/// </summary>
internal sealed class ImageMemo
{
    private readonly ConcurrentDictionary<Step, (string Text, ulong[] Givens, MemoryImage Contents)> latest = [];

    /// <param name="step">The call.</param>
    /// <param name="text">Of its file.</param>
    /// <param name="givens">All other values that the call reads.</param>
    /// <param name="load">Gives the contents if they are not known.</param>
    public MemoryImage ContentsAfter(Step step, string text, ulong[] givens, Func<MemoryImage> load)
    {
        if (latest.TryGetValue(step, out var known) && known.Text == text && known.Givens.AsSpan().SequenceEqual(givens))
        {
            return known.Contents;
        }

        var contents = load();
        latest[step] = (text, givens, contents);
        return contents;
    }
}
