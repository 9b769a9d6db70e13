using Emu.Netlists;

namespace Emu.Farm.Running;

/// <summary>Holds what is made once for each distinct design, such as its kernel. Any thread may call it.</summary>
internal sealed class Shelf<T>
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, List<(Netlist Model, Once<T> Item)>> items = [];

    /// <summary>The same object for all tests of one design.</summary>
    public Once<T> For(Prepared test)
    {
        lock (gate)
        {
            var kin = items.TryGetValue(test.Trial.Test.KernelKey, out var known) ? known : items[test.Trial.Test.KernelKey] = [];
            if (kin.Find(entry => Mould.AreAlike(entry.Model, test.Design)).Item is not { } item)
            {
                item = new Once<T>();
                kin.Add((test.Design, item));
            }

            return item;
        }
    }
}
