/* Reset entry. Busy tiles run main() and halt with its result; the others
 * sleep. The image holds zeros for .bss and the stack, so nothing is cleared. */
    .section .text.start, "ax"
    .globl _start
_start:
    li    t0, 0x80000000
    lw    t1, 0(t0)             /* tile_id */
    lw    t2, 8(t0)             /* busy_tiles */
    bgeu  t1, t2, sleep
    la    sp, stack_top
    call  main
    tail  halt

sleep:
    wfi
    lw    zero, 48(t0)          /* rx_data: discard a stray message */
    j     sleep
