// Package guests holds the bare-metal programs that ship with riser.
//
// They are Multiboot kernels, built from src by "go generate", which needs gcc
// with 32-bit support. The results are kept in built, so riser builds without it.
package guests

import (
	"embed"
	"io/fs"
)

//go:generate -command guest gcc -m32 -march=i686 -O2 -Wall -Werror -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector -fcf-protection=none -mgeneral-regs-only -fno-tree-loop-distribute-patterns -Wl,--build-id=none,-n,-x,--no-warn-rwx-segments -T src/guest.ld src/start.S
//go:generate guest src/adc.c -o built/adc.elf
//go:generate guest src/board.c -o built/board.elf
//go:generate guest src/demo.c -o built/demo.elf
//go:generate guest src/edu.c -o built/edu.elf
//go:generate guest src/msi.c -o built/msi.elf
//go:generate guest src/sound.c -o built/sound.elf
//go:generate guest src/timer.c -o built/timer.elf
//go:generate guest src/uart.c -o built/uart.elf

//go:embed built src
var files embed.FS

// Files returns each guest as "built/NAME.elf", with its source in "src/NAME.c".
// "src/NAME.expected", where there is one, is what it prints. All of them are
// made with pc.h, start.S and guest.ld in "src".
func Files() fs.FS { return files }
