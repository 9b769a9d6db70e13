using System.Numerics;

namespace Emu.Netlists.State;

/// <summary>
/// A word of state. Its name is unique in its scope. No pass or kernel relies on the initial value,
/// so that plusargs, <c>--init</c> and test benches can change it without a rebuild.
/// </summary>
internal sealed record Register(string Name, int Width, NetId Next, BigInteger Initial, Origin Origin);
