/* Code, data and stack share the first IMAGE_BYTES of RAM (set in the Makefile). */
ENTRY(_start)

SECTIONS
{
    . = 0;
    .text   : { KEEP(*(.text.start)) *(.text .text.*) }
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
    .data   : { *(.data .data.* .sdata .sdata.*) }
    .bss    : { *(.bss .bss.* .sbss .sbss.* COMMON) }
    data_end = .;
    /DISCARD/ : { *(.eh_frame) }
}

stack_top = IMAGE_BYTES;
ASSERT(data_end + 512 <= stack_top, "less than 512 bytes left for the stack: raise IMAGE_BYTES")
