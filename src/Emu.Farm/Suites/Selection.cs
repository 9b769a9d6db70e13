using System.IO.Enumeration;

namespace Emu.Farm.Suites;

/// <summary>Which tests to run. An empty list leaves nothing out.</summary>
/// <param name="Names">Patterns with <c>*</c> and <c>?</c>, for a name or for a name with its seed.</param>
/// <param name="Tags">A test needs one of them.</param>
/// <param name="SkippedTags">It must have none of them.</param>
internal sealed record Selection(ImmutableArray<string> Names, ImmutableArray<string> Tags, ImmutableArray<string> SkippedTags)
{
    public IEnumerable<Trial> From(IEnumerable<Test> tests) => tests
        .Where(test => (Tags.IsEmpty || Tags.Any(test.Tags.Contains)) && !SkippedTags.Any(test.Tags.Contains))
        .SelectMany(test => test.Seeds.All(), (test, seed) => new Trial(test, seed))
        .Where(trial => Names.IsEmpty || Names.Any(pattern => Matches(pattern, trial.Test.Name) || Matches(pattern, trial.ToString())));

    private static bool Matches(string pattern, string name) =>
        pattern == name || FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false);
}
