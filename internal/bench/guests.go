package main

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	support = "systems/guests/src/"
	qemu    = "qemu-system-x86_64 -accel tcg -m 256 -nodefaults -display none -serial stdio -no-reboot -device isa-debug-exit,iobase=0xf4,iosize=4"
	gcc     = "gcc -O2 -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector -fcf-protection=none -mno-red-zone " +
		"-fno-tree-loop-distribute-patterns -Wl,--build-id=none,-n,--no-warn-rwx-segments " +
		"-I" + support + " -T " + support + "guest.ld " + support + "start.S"
)

func (b *bench) guestBenchmarks() []benchmark {
	ofShared := func(name string) func() (row, error) {
		return func() (row, error) {
			kernel, err := b.sharedGuest(name)
			return b.besideQEMU(err, strings.TrimSpace, "--kernel", kernel)
		}
	}
	all := []benchmark{
		{"guest/cpu-32", "Seven integer kernels, protected mode", ofShared("cpu")},
		{"guest/cpu-64", "The same, long mode", ofShared("cpu-64")},
		{"guest/linux", "Debian's kernel, from boot to power-off", func() (row, error) {
			flags, err := b.linux()
			return b.besideQEMU(err, linesOfInit, flags...)
		}},
	}
	sources, _ := filepath.Glob("vm/testdata/workloads/*.c") // the pattern is well formed
	for _, source := range sources {
		name, registers := strings.TrimSuffix(filepath.Base(source), ".c"), "-mgeneral-regs-only"
		if name == "floats" {
			registers = "-msse2"
		}
		all = append(all, benchmark{"guest/" + name, "`" + source + "`, long mode", func() (row, error) {
			kernel, err := b.compileGuest(source, "-m64", registers)
			return b.besideQEMU(err, strings.TrimSpace, "--kernel", kernel)
		}})
	}
	return all
}

func linesOfInit(console string) string {
	return strings.Join(regexp.MustCompile(`(?m)^guest:[^\r\n]*`).FindAllString(console, -1), "\n")
}

// besideQEMU runs both with the same flags, unless preparing those has failed.
func (b *bench) besideQEMU(preparing error, result func(string) string, flags ...string) (row, error) {
	if preparing != nil {
		return row{}, preparing
	}
	ours, err := b.median(append([]string{"run"}, flags...)...)
	if err != nil {
		return row{}, err
	}
	theirs, err := b.run(append(strings.Fields(qemu), flags...)...)
	if theirs.stdout == "" { // the exit port never gives the status 0
		return row{}, cmp.Or(err, errors.New("QEMU printed nothing"))
	}
	return speedup("QEMU", theirs, ours, result)
}

func (b *bench) compileGuest(source string, flags ...string) (string, error) {
	kernel := b.file("guest.elf")
	_, err := b.run(slices.Concat(strings.Fields(gcc), flags, []string{source, "-o", kernel})...)
	if err == nil {
		_, err = b.run("objcopy", "-O", "elf32-i386", kernel)
	}
	return kernel, err
}

func (b *bench) sharedGuest(name string) (string, error) {
	kernel := b.file("guests/" + name + ".elf")
	_, err := os.Stat(kernel)
	if err != nil {
		_, err = b.run(filepath.Join(b.shared, "guests/build"), b.file("guests"))
	}
	return kernel, err
}

// linux returns the flags that boot the kernel of the acceptance checks, from their cache.
func (b *bench) linux() ([]string, error) {
	cache, err := os.UserCacheDir()
	folder := filepath.Join(cache, "riser-accept/linux")
	if _, absent := os.Stat(folder + "/initrd"); err == nil && absent != nil {
		_, err = b.run(filepath.Join(b.shared, "linux/build"), folder)
	}
	return []string{"--kernel", folder + "/vmlinuz", "--initrd", folder + "/initrd", "--append", "console=ttyS0 quiet"}, err
}
