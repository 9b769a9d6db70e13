using System.Numerics;
using Emu.Frontend.Lowering;
using Emu.Frontend.Startup;
using Emu.Netlists.Diagnostics;
using Emu.Netlists.Storage;

namespace Emu.Frontend;

/// <summary>All that depends on the sources alone, as the cache holds it. Nothing in it depends on plusargs, seeds or images.</summary>
/// <param name="Design">The netlist, with the first values that are constants of the source.</param>
/// <param name="Startup">The initial blocks that give the other first values.</param>
/// <param name="Warnings">To be repeated whenever the entry is used.</param>
internal sealed record Elaboration(LoweredDesign Design, StartupProgram Startup, ImmutableArray<Diagnostic> Warnings)
{
    public const int Version = 1;

    /// <exception cref="InvalidDataException">The file is damaged, or of another version.</exception>
    public static Elaboration Read(string path)
    {
        using var reader = new BinaryReader(new MemoryStream(File.ReadAllBytes(path)));
        try
        {
            if (reader.ReadInt32() != Version)
            {
                throw new InvalidDataException($"Not an elaboration of format version {Version}.");
            }

            var design = new LoweredDesign(
                NetlistReader.FromBytes(reader.ReadBlock()),
                reader.ReadList(() => new BigInteger(reader.ReadBlock())),
                reader.ReadList(() => new RowRange(reader.ReadInt32(), reader.ReadInt64(), reader.ReadInt64())),
                reader.ReadInt32());
            return new Elaboration(design, StartupProgram.Read(reader), reader.ReadList(reader.ReadDiagnostic));
        }
        catch (Exception cause) when (cause is IOException or FormatException or ArgumentException)
        {
            throw new InvalidDataException("The elaboration is damaged.", cause);
        }
    }

    public void Write(string path)
    {
        using var writer = new BinaryWriter(File.Create(path));
        writer.Write(Version);
        writer.WriteBlock(NetlistWriter.ToBytes(Design.Netlist));
        writer.WriteList(Design.UninitialisedBits, mask => writer.WriteBlock(mask.ToByteArray()));
        writer.WriteList(Design.UninitialisedRows, rows =>
        {
            writer.Write(rows.Memory);
            writer.Write(rows.First);
            writer.Write(rows.Count);
        });
        writer.Write(Design.InitialEffects);
        Startup.Write(writer);
        writer.WriteList(Warnings, writer.WriteDiagnostic);
    }
}
