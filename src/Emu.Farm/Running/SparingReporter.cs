using Emu.Netlists.Diagnostics;

namespace Emu.Farm.Running;

/// <summary>Thousands of tests would each give the same notice. This passes on the first few of each code, once.</summary>
internal sealed class SparingReporter(IReporter user) : IReporter
{
    private const int MostOfCode = 3;

    private readonly Lock gate = new();
    private readonly Dictionary<int, HashSet<string>> told = [];

    public void Report(Diagnostic diagnostic)
    {
        lock (gate)
        {
            var texts = told.TryGetValue(diagnostic.Code, out var known) ? known : told[diagnostic.Code] = [];
            if (texts.Count < MostOfCode && texts.Add(diagnostic.ToString()))
            {
                user.Report(diagnostic);
            }
        }
    }

    public IDisposable? Working(string activity) => user.Working(activity);
}
