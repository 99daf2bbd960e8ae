# The guest needs a gcc for x86. On another host, name one: make CC=i686-linux-gnu-gcc
CC = gcc
CFLAGS = -O2 -Wall
BARE_METAL = -m32 -march=i686 -mgeneral-regs-only -ffreestanding -nostdlib -static -fno-pie -no-pie \
	-fno-stack-protector -fcf-protection=none -fno-tree-loop-distribute-patterns -Wl,--build-id=none,-z,noexecstack
RUNTIME = guest
RISER = riser

guest.elf: $(wildcard guest/*) Makefile
	$(CC) $(BARE_METAL) $(CFLAGS) -T $(RUNTIME)/guest.ld $(RUNTIME)/start.S $(wildcard guest/*.c) -o $@

run: guest.elf
	$(RISER) run

test: guest.elf
	$(RISER) test

.PHONY: run test
