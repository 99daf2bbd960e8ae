// A boot sector that draws every character in video mode MODE through the BIOS,
// sends "!" to COM1, and then passes on the keyboard's untranslated codes.
	.code16
	mov $MODE, %ax
	int $0x10
	mov $0x01, %ah          // hide the cursor
	mov $0x2000, %cx
	int $0x10
	xor %si, %si
1:	mov %si, %ax            // 32 characters to a row
	mov $32, %cl
	div %cl
	xchg %al, %ah
	mov %ax, %dx
	mov $0x02, %ah
	xor %bh, %bh
	int $0x10
	imul $37, %si, %bx      // in many colours, none blinking
	and $0x7f, %bx
	mov %si, %ax
	mov $0x09, %ah
	mov $1, %cx
	int $0x10
	inc %si
	cmp $256, %si
	jne 1b

	cli
	mov $0x60, %al          // no translation and no interrupts
	out %al, $0x64
	mov $0x24, %al
	out %al, $0x60
	mov $0x3f8, %dx
	mov $'!', %al
2:	out %al, %dx
3:	in $0x64, %al
	test $1, %al
	jz 3b
	in $0x60, %al
	jmp 2b

	.org 510
	.word 0xaa55
