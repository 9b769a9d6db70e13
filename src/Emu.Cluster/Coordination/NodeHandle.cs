using Emu.Cluster.V1;
using Emu.Netlists.Diagnostics;

namespace Emu.Cluster.Coordination;

/// <summary>A node that takes part in a run, as the run's coordinator knows it.</summary>
/// <param name="Spec">Its name, and where its services are.</param>
/// <param name="Silo">Where its grains go.</param>
/// <param name="Lost">Completes if it is known to be gone, with what to tell the user.</param>
internal sealed record NodeHandle(NodeSpec Spec, SiloAddress Silo, Task<Diagnostic> Lost);
