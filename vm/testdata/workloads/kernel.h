// The core of a small operating system, for 32 and 64 bits: descriptor tables,
// one entry for all traps, ring 3, and 4 KiB pages in two address spaces.
#pragma once
#include "random.h"

typedef unsigned long word;
#define WIDE (sizeof(word) == 8)
#define ALIGNED __attribute__((aligned(4096)))

enum { KERNEL_CODE = 8, KERNEL_DATA = 16, USER_DATA = 24 | 3, USER_CODE = 32 | 3, TSS = 40 };
enum { PRESENT = 1, WRITABLE = 2, USER = 4, ACCESSED = 32, DIRTY = 64, LARGE = 128, ENTRIES = 4096 / sizeof(word) };
enum { TIMER = 48, SYSTEM_CALL = 49, LEAVE_USER = 50, VECTORS };

struct trap {
#ifdef __x86_64__
	word high[8];
#endif
	word di, si, bp, bx, dx, cx, ax, vector, code, ip, cs, flags, sp, ss;
};

// A handler returns the frame to go on with.
static struct trap *(*volatile handlers[VECTORS])(struct trap *);

__attribute__((used, regparm(1))) static struct trap *dispatch(struct trap *t) {
	if (handlers[t->vector]) return handlers[t->vector](t);
	show("unexpected", t->vector);
	show("at", t->ip);
	out32(0xf4, 1);
	return t;
}

#ifdef __x86_64__
#define SAVED "rax,rcx,rdx,rbx,rbp,rsi,rdi,r8,r9,r10,r11,r12,r13,r14,r15"
#define RESTORED "r15,r14,r13,r12,r11,r10,r9,r8,rdi,rsi,rbp,rbx,rdx,rcx,rax"
#define DISPATCH "mov %rsp,%rdi; and $-16,%rsp; call dispatch; mov %rax,%rsp\n"
#define RETURN "add $16,%rsp; iretq\n"
#else
#define SAVED "eax,ecx,edx,ebx,ebp,esi,edi"
#define RESTORED "edi,esi,ebp,ebx,edx,ecx,eax"
#define DISPATCH "mov %esp,%eax; and $-16,%esp; call dispatch; mov %eax,%esp\n"
#define RETURN "add $8,%esp; iret\n"
#endif
asm(".pushsection .text; .balign 16; entries: vector = 0\n"
    ".rept 64; .balign 16; .if (0x27d00 >> vector & 1) == 0; push $0; .endif; push $vector; jmp 1f; vector = vector + 1; .endr\n"
    "1: .irp r," SAVED "; push %\\r; .endr; cld\n" DISPATCH ".irp r," RESTORED "; pop %\\r; .endr\n" RETURN ".popsection");
extern char entries[];

#define READ(name) ({ word v; asm volatile("mov %%" name ",%0" : "=r"(v)); v; })
#define WRITE(name, v) asm volatile("mov %0,%%" name : : "r"((word)(v)) : "memory")
#define LOAD_TABLE(op, table) ({ struct __attribute__((packed)) { uint16_t limit; void *base; } p = {sizeof table - 1, table}; \
	asm volatile(op " %0" : : "m"(p) : "memory"); })
#define TRAP(vector) asm volatile("int %0" : : "i"(vector) : "memory")

static inline void invalidate(volatile void *page) { asm volatile("invlpg (%0)" : : "r"(page) : "memory"); }

// The two address spaces differ in the pages from WINDOW on.
#define WINDOW ((volatile uint32_t *)0x40000000)
static volatile word pages[2][ENTRIES] ALIGNED;
static word roots[2][ENTRIES] ALIGNED;

static inline void start_paging(void) {
	static word middles[2][ENTRIES] ALIGNED, directories[4][ENTRIES] ALIGNED;
	const word all = PRESENT | WRITABLE | USER, apic = 0xfec00000 | all | LARGE;
	for (int space = 0; space < 2; space++) {
		word *low = WIDE ? directories[2] : roots[space];
		for (word i = 0; i < 16; i++) low[i] = i * ENTRIES * 4096 | all | LARGE;
		if (WIDE) {
			roots[space][0] = (word)middles[space] | all;
			middles[space][0] = (word)low | all;
			middles[space][1] = (word)directories[space] | all;
			middles[space][3] = (word)directories[3] | all;
			directories[space][0] = (word)pages[space] | all;
			directories[3][0x1f7] = apic + 0x200000;
		} else {
			low[0x100] = (word)pages[space] | all;
			low[ENTRIES - 5] = apic;
		}
	}
	WRITE("cr3", roots[0]);
	WRITE("cr0", READ("cr0") | 1 << 16);
}

static inline void start_kernel(void) {
	static uint64_t gdt[7], idt[VECTORS][sizeof(word) / 4];
	static uint32_t tss[26];
	static char stack[8192];
	const uint64_t code = WIDE ? 0x00af9a000000ffff : 0x00cf9a000000ffff, data = 0x00cf92000000ffff, ring3 = 3ull << 45;
	gdt[1] = code, gdt[2] = data, gdt[3] = data | ring3, gdt[4] = code | ring3;
	gdt[5] = 0x890000000067 | (uint64_t)(word)tss << 16;
	tss[1] = (word)stack + sizeof stack, tss[2] = WIDE ? 0 : KERNEL_DATA, tss[25] = 0x68 << 16;
	for (int vector = 0; vector < VECTORS; vector++) {
		uint32_t at = (word)entries + 16 * vector;
		idt[vector][0] = (uint64_t)((at & 0xffff0000) | 0xee00) << 32 | KERNEL_CODE << 16 | (at & 0xffff);
	}
	LOAD_TABLE("lgdt", gdt);
	LOAD_TABLE("lidt", idt);
	asm volatile("ltr %w0; mov %1,%%ds; mov %1,%%es" : : "r"(TSS), "r"(USER_DATA));
	out8(0x21, 0xff);
	out8(0xa1, 0xff);
	start_paging();
}

// Threads run at ring 3, until one of them traps to LEAVE_USER.
static struct trap threads[2], *waiting;

static inline void prepare_thread(int n, void (*start)(void)) {
	static char stacks[2][8192] ALIGNED;
	struct trap *t = &threads[n];
	t->ip = (word)start, t->cs = USER_CODE, t->flags = 0x202, t->sp = (word)stacks[n + 1] - sizeof(word), t->ss = USER_DATA;
}

static inline struct trap *cross(struct trap *t) {
	if (t->cs == USER_CODE) return waiting;
	waiting = t;
	return &threads[0];
}

static inline void run_in_ring3(void (*start)(void)) {
	prepare_thread(0, start);
	handlers[LEAVE_USER] = cross;
	TRAP(LEAVE_USER);
}
