namespace Emu.Farm.Running;

/// <summary>
/// A value that the first thread to need it makes, while the others wait. Unlike <see cref="Lazy{T}"/>, it forgets a failure.
/// </summary>
internal sealed class Once<T>
{
    private readonly Lock gate = new();
    private bool isMade;
    private T? value;

    public T Get(Func<T> make)
    {
        lock (gate)
        {
            if (!isMade)
            {
                value = make();
                isMade = true;
            }

            return value!;
        }
    }
}
