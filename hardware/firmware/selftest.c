/* Instruction self-test: every instruction on corner-case operands, then the
 * pipeline hazards and the network interface. The compiler works out the
 * expected values from C expressions, so they do not come from the core. */
#include "soc.h"

static uint32_t checks;

static __attribute__((noinline)) void expect(const char *what, uint32_t got, uint32_t wanted)
{
    checks++;
    if (got != wanted) {
        print("got ");
        print_hex(got);
        print(", wanted ");
        print_hex(wanted);
        print("\n");
        fail(what);
    }
}

#define S(x) ((int32_t)(x))
#define U(x) ((uint32_t)(x))

/* ---- Two-operand instructions, each run on every pair ---- */

#define PAIRS(X, f)                                                          \
    X(f, 0, 0) X(f, 1, -1) X(f, -1, 1) X(f, -20, 6) X(f, 20, -6)             \
    X(f, -20, -6) X(f, -7, 0) X(f, 7, 7) X(f, 0x80000000, -1)                \
    X(f, 0x7fffffff, 0x80000000) X(f, 0x12345678, 0x9abcdef1) X(f, 0xdeadbeef, 45)

#define OPERANDS(f, a, b) { U(a), U(b) },
#define RESULT(f, a, b)   U(f(U(a), U(b))),

static const uint32_t pairs[][2] = { PAIRS(OPERANDS, unused) };

/* `code` computes %0 from %1 and %2, and the macro `model` says what it should be. */
#define TEST_PAIRS(name, code, model)                                        \
    do {                                                                     \
        static const uint32_t wanted[] = { PAIRS(RESULT, model) };           \
        for (uint32_t i = 0; i < COUNT(pairs); i++) {                        \
            uint32_t got;                                                    \
            __asm__ volatile(code : "=&r"(got) : "r"(pairs[i][0]), "r"(pairs[i][1])); \
            expect(name, got, wanted[i]);                                    \
        }                                                                    \
    } while (0)

#define TEST_REG(op, model)    TEST_PAIRS(op, op " %0, %1, %2", model)
#define TEST_BRANCH(op, model) TEST_PAIRS(op, "li %0, 1; " op " %1, %2, 1f; li %0, 0; 1:", model)

#define TEST_IMM(op, model, a, imm)                                          \
    do {                                                                     \
        uint32_t got;                                                        \
        __asm__ volatile(op " %0, %1, %2" : "=r"(got) : "r"(U(a)), "i"(imm)); \
        expect(op, got, model(U(a), U(imm)));                                \
    } while (0)

#define ADD(a, b)    (a + b)
#define SUB(a, b)    (a - b)
#define AND(a, b)    (a & b)
#define OR(a, b)     (a | b)
#define XOR(a, b)    (a ^ b)
#define SLL(a, b)    (a << (b & 31))
#define SRL(a, b)    (a >> (b & 31))
#define SRA(a, b)    (S(a) >> (b & 31))
#define EQ(a, b)     (a == b)
#define NE(a, b)     (a != b)
#define LT(a, b)     (S(a) < S(b))
#define GE(a, b)     (S(a) >= S(b))
#define LTU(a, b)    ((int64_t)a < (int64_t)b)
#define GEU(a, b)    ((int64_t)a >= (int64_t)b)
#define MUL(a, b)    (a * b)
#define MULH(a, b)   ((int64_t)S(a) * S(b) >> 32)
#define MULHSU(a, b) ((int64_t)S(a) * (int64_t)b >> 32)
#define MULHU(a, b)  ((uint64_t)a * b >> 32)
#define DIV(a, b)    (b ? (int64_t)S(a) / S(b) : -1)
#define DIVU(a, b)   (b ? a / b : ~0u)
#define REM(a, b)    (b ? (int64_t)S(a) % S(b) : a)
#define REMU(a, b)   (b ? a % b : a)

static void test_arithmetic(void)
{
    TEST_REG("add", ADD);
    TEST_REG("sub", SUB);
    TEST_REG("and", AND);
    TEST_REG("or", OR);
    TEST_REG("xor", XOR);
    TEST_REG("sll", SLL);
    TEST_REG("srl", SRL);
    TEST_REG("sra", SRA);
    TEST_REG("slt", LT);
    TEST_REG("sltu", LTU);

    TEST_IMM("addi", ADD, 5, -2048);
    TEST_IMM("addi", ADD, 0x7fffffff, 2047);
    TEST_IMM("andi", AND, 0xdeadbeef, -256);
    TEST_IMM("ori", OR, 0x12345678, 0x70f);
    TEST_IMM("xori", XOR, 0x12345678, -1);
    TEST_IMM("slli", SLL, 0xdeadbeef, 31);
    TEST_IMM("srli", SRL, 0xdeadbeef, 13);
    TEST_IMM("srai", SRA, 0xdeadbeef, 13);
    TEST_IMM("slti", LT, -5, 3);
    TEST_IMM("slti", LT, 5, -3);
    TEST_IMM("sltiu", LTU, -5, 3);
    TEST_IMM("sltiu", LTU, 5, -3);
}

/* ---- Instruction sequences ---- */

/* `code` leaves its result in %0. It may use t0, t1 and two words at %1. */
#define TEST_CODE(name, wanted, code)                                        \
    do {                                                                     \
        uint32_t got;                                                        \
        __asm__ volatile(code : "=&r"(got) : "r"(scratch) : "t0", "t1", "memory"); \
        expect(name, got, wanted);                                           \
    } while (0)

static uint32_t scratch[2];

static void test_control(void)
{
    TEST_BRANCH("beq", EQ);
    TEST_BRANCH("bne", NE);
    TEST_BRANCH("blt", LT);
    TEST_BRANCH("bge", GE);
    TEST_BRANCH("bltu", LTU);
    TEST_BRANCH("bgeu", GEU);

    TEST_CODE("lui", 0xfedcb000, "lui %0, 0xfedcb");
    TEST_CODE("auipc", 0x1004, "auipc t0, 0; auipc t1, 1; sub %0, t1, t0");
    TEST_CODE("jal", 8, "auipc t0, 0; jal t1, 1f; li t1, 0; 1: sub %0, t1, t0");
    /* The odd offset checks that jalr clears bit 0 of its target. */
    TEST_CODE("jalr", 4, "auipc t0, 0; jalr t1, 13(t0); li t1, 0; auipc t0, 0; sub %0, t0, t1");
    TEST_CODE("loop", 6, "li %0, 0; li t0, 3; 1: add %0, %0, t0; addi t0, t0, -1; bnez t0, 1b");
    TEST_CODE("fence", 1, "li %0, 1; fence");
}

static void test_memory(void)
{
    scratch[0] = 0x80f17f02;
    TEST_CODE("lw", 0x80f17f02, "addi t0, %1, 8; lw %0, -8(t0)");
    TEST_CODE("lh", 0x00007f02, "lh %0, 0(%1)");
    TEST_CODE("lh", 0xffff80f1, "lh %0, 2(%1)");
    TEST_CODE("lhu", 0x000080f1, "lhu %0, 2(%1)");
    TEST_CODE("lb", 0x00000002, "lb %0, 0(%1)");
    TEST_CODE("lb", 0x0000007f, "lb %0, 1(%1)");
    TEST_CODE("lb", 0xfffffff1, "lb %0, 2(%1)");
    TEST_CODE("lbu", 0x00000080, "lbu %0, 3(%1)");

    /* Each store builds on the ones before it. */
    TEST_CODE("sw", 0xffffffff, "li t0, -1; addi t1, %1, 8; sw t0, -4(t1); lw %0, 4(%1)");
    TEST_CODE("sh", 0xffff0123, "li t0, 0x123; sh t0, 4(%1); lw %0, 4(%1)");
    TEST_CODE("sh", 0x04560123, "li t0, 0x456; sh t0, 6(%1); lw %0, 4(%1)");
    TEST_CODE("sb", 0x04aa01aa, "li t0, 0x1aa; sb t0, 4(%1); sb t0, 6(%1); lw %0, 4(%1)");
    TEST_CODE("sb", 0xbbaabbaa, "li t0, 0x1bb; sb t0, 5(%1); sb t0, 7(%1); lw %0, 4(%1)");
}

static void test_hazards(void)
{
    TEST_CODE("bypass 1", 6, "li t0, 3; add %0, t0, t0");
    TEST_CODE("bypass 2", 8, "li t0, 4; nop; add %0, t0, t0");
    TEST_CODE("bypass 3", 10, "li t0, 5; nop; nop; add %0, t0, t0");
    TEST_CODE("bypass order", 6, "li t0, 1; li t0, 2; li t0, 3; add %0, t0, t0");
    TEST_CODE("x0", 0, "addi x0, x0, 1; lw x0, 0(%1); add %0, x0, x0");
    TEST_CODE("load to rs1", 8, "li t0, 7; sw t0, 0(%1); lw t1, 0(%1); addi %0, t1, 1");
    TEST_CODE("load to rs2", -7, "lw t1, 0(%1); sub %0, x0, t1");
    TEST_CODE("load to store", 7, "lw t1, 0(%1); sw t1, 4(%1); lw %0, 4(%1)");
    TEST_CODE("load to address", 7, "sw %1, 4(%1); lw t0, 4(%1); lw %0, 0(t0)");
    TEST_CODE("load to branch", 1, "li %0, 1; li t0, 7; lw t1, 0(%1); beq t0, t1, 1f; li %0, 0; 1:");
    TEST_CODE("flushed stores", 7, "j 1f; sw x0, 0(%1); sw x0, 0(%1); 1: lw %0, 0(%1)");
    TEST_CODE("flushed halts", 1, "li %0, 1; j 1f; ebreak; wfi; 1:");
}

#ifdef __riscv_mul
static void test_multiply_divide(void)
{
    TEST_REG("mul", MUL);
    TEST_REG("mulh", MULH);
    TEST_REG("mulhsu", MULHSU);
    TEST_REG("mulhu", MULHU);
    TEST_REG("div", DIV);
    TEST_REG("divu", DIVU);
    TEST_REG("rem", REM);
    TEST_REG("remu", REMU);

    scratch[0] = 7;
    TEST_CODE("mul chain", 81, "li t0, 3; mul t0, t0, t0; mul %0, t0, t0");
    TEST_CODE("div chain", 2, "li t0, 100; lw t1, 0(%1); div t0, t0, t1; div %0, t0, t1");
    TEST_CODE("div stall", 102, "li t0, 100; li t1, 7; rem t1, t0, t1; add %0, t0, t1");
}
#endif

/* Messages to ourselves go all the way round the ring while the core sleeps. */
static void test_network(void)
{
    const uint32_t self = IO->tile_id;

    send(IO->tiles, 0xbad); /* no such tile: dropped */
    for (uint32_t i = 0; i < 3; i++)
        send(self, 0xc0de0000 + i);
    for (uint32_t i = 0; i < 3; i++) {
        struct message message = receive();

        expect("message source", message.source, self);
        expect("message data", message.data, 0xc0de0000 + i);
    }
    expect("network idle", IO->net_status, 0);
}

int main(void)
{
    test_arithmetic();
    test_control();
    test_memory();
    test_hazards();
#ifdef __riscv_mul
    test_multiply_divide();
#endif
    test_network();

    print("selftest: ");
    print_decimal(checks);
    print(" checks passed\n");
    return 0;
}
