/* For hardware/chat: stirs a table for about GAP cycles, has the device fold
 * the result into its CRC, and stirs the reply in. The device ends the run. */
#include <stdint.h>

#define DEVICE ((volatile uint32_t *)0x80000000)

enum { GAP, IS_DUE, REPLY };
enum { CYCLES_PER_STIR = 17, TABLE_WORDS = 256 };

static uint32_t table[TABLE_WORDS];

__attribute__((noreturn)) void main(void)
{
    uint32_t stirs = DEVICE[GAP] / CYCLES_PER_STIR;
    for (uint32_t x = 1;;) {
        for (uint32_t left = stirs + (x & 7); left > 0; left--) {
            x ^= x << 13;
            x ^= x >> 17;
            x ^= x << 5;
            x += table[x % TABLE_WORDS]++;
        }

        DEVICE[0] = x;
        while (DEVICE[IS_DUE]) {
        }
        x ^= DEVICE[REPLY];
    }
}

__attribute__((naked, section(".text.start"))) void _start(void)
{
    __asm__("la sp, stack_top; j main");
}
