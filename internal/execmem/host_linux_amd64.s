#include "go_asm.h"
#include "textflag.h"

// These functions write SP, which tells the runtime not to unwind through them.
// Go's wrapper of an assembly function restores R14 and X15.

// func enter(s *switchState)
TEXT ·enter(SB), NOSPLIT|NOFRAME, $0-8
	MOVQ s+0(FP), DI
	MOVQ SP, switchState_goSP(DI)
	MOVQ BP, switchState_goBP(DI)
	MOVQ switchState_sp(DI), SI
	MOVQ DI, -8(SI)
	LEAQ -8(SI), SP
	MOVQ switchState_value(DI), AX
	MOVQ switchState_pc(DI), SI
	CALL SI
	MOVQ 0(SP), DI
	MOVQ AX, switchState_value(DI)
	MOVQ $0, switchState_pc(DI)
	MOVQ switchState_goBP(DI), BP
	MOVQ switchState_goSP(DI), SP
	RET

// func resume(s *switchState)
TEXT ·resume(SB), NOSPLIT|NOFRAME, $0-8
	MOVQ s+0(FP), DI
	MOVQ SP, switchState_goSP(DI)
	MOVQ BP, switchState_goBP(DI)
	MOVQ switchState_sp(DI), SP
	MOVQ switchState_value(DI), AX
	MOVQ switchState_pc(DI), SI
	JMP  SI

// func Call(entry uintptr) uint64
TEXT ·Call(SB), NOSPLIT|NOFRAME, $0-16
	MOVQ  entry+0(FP), SI
	PUSHQ BP
	CALL  SI
	POPQ  BP
	MOVQ  AX, ret+8(FP)
	RET
