namespace Emu.Runtime.Tests.Stimulus;

/// <summary>Writes the least RV32 executable: one segment, which starts with the file's headers, as linkers make it.</summary>
internal static class TinyElf
{
    private const uint TextOffset = 0x100;

    public static byte[] Of(uint address, byte[] text, uint zeroBytes = 0, uint? toHost = null)
    {
        byte[] names = [.. "\0.text\0.symtab\0.strtab\0tohost\0"u8];
        uint symbolsAt = TextOffset + (uint)text.Length;
        uint namesAt = symbolsAt + 32;
        uint sectionsAt = namesAt + (uint)names.Length;
        using var bytes = new MemoryStream();
        using var file = new BinaryWriter(bytes);

        Words(0x464c457f, 0x010101, 0, 0, 2 | (243 << 16), 1, address, 52, sectionsAt, 0, 52 | (32 << 16), 1 | (40 << 16), 4 | (3 << 16));
        Words(1, 0, address - TextOffset, address - TextOffset, symbolsAt, symbolsAt + zeroBytes, 7, 4);
        bytes.Position = TextOffset;
        file.Write(text);
        Words(0, 0, 0, 0, toHost is null ? 0u : 23, toHost ?? 0, 8, 0x11 | (1 << 16));
        file.Write(names);
        Words(0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
        Words(1, 1, 7, address, TextOffset, (uint)text.Length, 0, 0, 4, 0);
        Words(7, 2, 0, 0, symbolsAt, 32, 3, 1, 4, 16);
        Words(15, 3, 0, 0, namesAt, (uint)names.Length, 0, 0, 1, 0);
        return bytes.ToArray();

        void Words(params uint[] words) => Array.ForEach(words, file.Write);
    }
}
