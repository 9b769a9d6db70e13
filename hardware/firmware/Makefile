# Builds the $readmemh images in images/. They are committed, so a RISC-V
# compiler is needed only after changing the firmware.

CROSS       ?= riscv64-unknown-elf-
IMAGE_BYTES ?= 8192

PROGRAMS := selftest workload
RUNTIME  := start.S runtime.c
COMMON   := $(RUNTIME) soc.h link.ld Makefile

CFLAGS  := -mabi=ilp32 -std=c11 -O2 -g -Wall -Wextra -ffreestanding
LDFLAGS := -nostdlib -T link.ld -Wl,--defsym=IMAGE_BYTES=$(IMAGE_BYTES),--no-warn-rwx-segments

.PHONY: all clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(PROGRAMS:%=images/%.hex) $(PROGRAMS:%=images/%-rv32i.hex) images/chat.hex

# It runs on another top, and has its own start-up code.
build/chat.elf: RUNTIME :=

build/%.elf: %.c $(COMMON) | build
	$(CROSS)gcc -march=rv32im $(CFLAGS) $(LDFLAGS) -o $@ $(RUNTIME) $< -lgcc

build/%-rv32i.elf: %.c $(COMMON) | build
	$(CROSS)gcc -march=rv32i $(CFLAGS) $(LDFLAGS) -o $@ $(RUNTIME) $< -lgcc

# Padded with zeros over .bss and the stack: the firmware reads no undefined word.
build/%.bin: build/%.elf
	$(CROSS)objcopy -O binary --pad-to=$(IMAGE_BYTES) $< $@

# The address line stops simulators warning about a RAM larger than the image.
images/%.hex: build/%.bin
	{ echo @0; od -An -v -tx4 -w32 --endian=little $< | sed 's/^ //'; } > $@

build:
	mkdir -p $@

clean:
	rm -rf build
