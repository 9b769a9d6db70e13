using Emu.Netlists.Engines;

namespace Emu.Kernels.Execution;

/// <summary>
/// Plays a scene unseen. A whole design that stops is played again from the start. A partition goes on, since one that was running
/// ahead stops whenever an output changes, and starting it again would take far longer than its steps.
/// </summary>
internal sealed class Player(Scene scene, Kernel kernel) : IDisposable
{
    private readonly EventLayout events = new(scene.Design);

    public KernelEngine Engine { get; private set; } = scene.Begin(kernel);

    public void Advance(long steps)
    {
        long last = Engine.Step + steps;
        while (Engine.Step < last && !Engine.AdvanceUnseen(events, last - Engine.Step))
        {
            Engine.ClearEvents();
            if (scene.Inputs.IsEmpty && scene.Design.Outputs.IsEmpty)
            {
                Engine.Dispose();
                Engine = scene.Begin(kernel);
                return;
            }
        }
    }

    public void Dispose() => Engine.Dispose();
}
