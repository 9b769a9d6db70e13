using Emu.Cluster.Jobs;
using Emu.Cluster.V1;

namespace Emu.Cluster.Tests.Jobs;

public sealed class LogWriterTests
{
    private static readonly int PageBytes = LogWriter.PageBytesOf(Log.Text);

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 20)];

    /// <summary>Each attempt starts from any earlier point, writes in pieces of its own, stores now and then, and dies with the rest unstored.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void However_attempts_die_the_stored_log_has_each_byte_once_and_on_its_own_stream(int seed)
    {
        var random = new Random(seed);
        List<(byte Value, bool IsError)> whole = [];
        while (whole.Count < 4 * PageBytes)
        {
            bool isError = random.Next(3) == 0;
            whole.AddRange(Enumerable.Range(0, random.GetItems([1, 80, PageBytes / 4], 1)[0]).Select(_ => ((byte)random.Next(), isError)));
        }

        var pages = new Dictionary<long, LogPage>();
        for (long stored = 0; stored < whole.Count;)
        {
            var writer = new LogWriter(Log.Text, stored - random.NextInt64(Math.Min(stored, PageBytes) + 1), stored, pages.GetValueOrDefault(stored / PageBytes));
            while (random.Next(12) > 0)
            {
                WriteSome(writer);
                var (unstored, length) = (writer.Unstored(), writer.Length);
                WriteSome(writer);
                if (random.Next(2) == 0)
                {
                    unstored.ToList().ForEach(page => pages[page.Number] = LogPage.Parser.ParseFrom(Google.Protobuf.MessageExtensions.ToByteArray(page.Page)));
                    writer.NoteStored(stored = length);
                }
            }
        }

        var read = pages.OrderBy(page => page.Key).SelectMany(page => LogWriter.PiecesOf(page.Value, 0, PageBytes));
        Assert.True(whole.SequenceEqual(read.SelectMany(piece => piece.Data.Select(value => (value, piece.IsError)))));

        void WriteSome(LogWriter writer)
        {
            int toPageEnd = PageBytes - (int)(writer.Position % PageBytes);
            var next = whole.Skip((int)writer.Position).Take(random.Next(4) == 0 ? toPageEnd : random.Next(PageBytes / 2)).ToList();
            bool isError = next.FirstOrDefault().IsError;
            writer.Write([.. next.TakeWhile(item => item.IsError == isError).Select(item => item.Value)], isError);
        }
    }

    [Fact]
    public void A_log_whose_last_page_is_missing_is_not_continued() =>
        Assert.Throws<InvalidDataException>(() => new LogWriter(Log.Text, 0, stored: 10, lastPage: null));
}
