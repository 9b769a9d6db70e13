using Emu.Netlists.Building;
using Emu.Runtime.Checkers;

namespace Emu.Farm.Tests.Checkers;

public sealed class CompressedTests
{
    /// <summary>Both encodings of each instruction are those of the GNU assembler.</summary>
    [Theory]
    [InlineData(0x1550, 0x2a410613, "addi a2,sp,676")]
    [InlineData(0x0aa4, 0x15810493, "addi s1,sp,344")]
    [InlineData(0x48f4, 0x0544a683, "lw a3,84(s1)")]
    [InlineData(0x5700, 0x02872403, "lw s0,40(a4)")]
    [InlineData(0xd45c, 0x02f42623, "sw a5,44(s0)")]
    [InlineData(0xcab0, 0x04c6a823, "sw a2,80(a3)")]
    [InlineData(0x1329, 0xfea30313, "addi t1,t1,-22")]
    [InlineData(0x0ad5, 0x015a8a93, "addi s5,s5,21")]
    [InlineData(0x346d, 0xaabff0ef, "jal ra,.-1366")]
    [InlineData(0xab91, 0x5540006f, "jal x0,.+1364")]
    [InlineData(0x5bd5, 0xff500b93, "addi s7,x0,-11")]
    [InlineData(0x710d, 0xea010113, "addi sp,sp,-352")]
    [InlineData(0x6171, 0x15010113, "addi sp,sp,336")]
    [InlineData(0x73a9, 0xfffea3b7, "lui t2,0xfffea")]
    [InlineData(0x69d5, 0x000159b7, "lui s3,0x15")]
    [InlineData(0x8155, 0x01555513, "srli a0,a0,21")]
    [InlineData(0x84a9, 0x40a4d493, "srai s1,s1,10")]
    [InlineData(0x9b29, 0xfea77713, "andi a4,a4,-22")]
    [InlineData(0x8d99, 0x40e585b3, "sub a1,a1,a4")]
    [InlineData(0x8c3d, 0x00f44433, "xor s0,s0,a5")]
    [InlineData(0x8e45, 0x00966633, "or a2,a2,s1")]
    [InlineData(0x8fe9, 0x00a7f7b3, "and a5,a5,a0")]
    [InlineData(0xdab1, 0xf4068ae3, "beq a3,x0,.-172")]
    [InlineData(0xe44d, 0x0a041563, "bne s0,x0,.+170")]
    [InlineData(0x0eb6, 0x00de9e93, "slli t4,t4,13")]
    [InlineData(0x5cba, 0x0ac12c83, "lw s9,172(sp)")]
    [InlineData(0x42c6, 0x05012283, "lw t0,80(sp)")]
    [InlineData(0x8e02, 0x000e0067, "jalr x0,0(t3)")]
    [InlineData(0x9802, 0x000800e7, "jalr ra,0(a6)")]
    [InlineData(0x897a, 0x01e00933, "add s2,x0,t5")]
    [InlineData(0x9fc6, 0x011f8fb3, "add t6,t6,a7")]
    [InlineData(0xcb6a, 0x09a12a23, "sw s10,148(sp)")]
    [InlineData(0xd48e, 0x06312423, "sw gp,104(sp)")]
    [InlineData(0x0000, 0, "illegal")]
    [InlineData(0x9002, 0, "ebreak")]
    [InlineData(0x6000, 0, "flw fs0,0(s0)")]
    public void A_compressed_instruction_stands_for_its_long_form(int compressed, long expected, string assembly)
    {
        var logic = new Logic();

        var expanded = CompressedInstructions.Expand(new Wire(logic, logic.Constant(32, compressed)));

        Assert.Equal((assembly, expected), (assembly, (long)logic.ValueOf(expanded.Net)!));
    }
}
