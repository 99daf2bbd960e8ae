package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// nearTarget returns where a near jump or call leads.
func (c *CPU) nearTarget(in *decode.Inst) uint64 {
	if in.Args[0].Kind == decode.Imm {
		return c.checkNear((c.next + uint64(in.Imm)) & arch.Mask(in.Size))
	}
	return c.checkNear(c.get(in, 0))
}

func (c *CPU) checkNear(target uint64) uint64 {
	if !arch.Canonical(target) || target >= c.codeEnd && !c.in64BitMode() {
		c.throwGP(0)
	}
	return target
}

func (c *CPU) returnNear(in *decode.Inst) {
	k := c.cursor()
	c.next = c.checkNear(k.pop(in.Size))
	k.skip(uint64(in.Imm))
	k.commit()
}

// countedJump is LOOP, LOOPE, LOOPNE and JCXZ.
func (c *CPU) countedJump(in *decode.Inst) {
	count := c.reg(arch.RCX, in.AddrSize)
	if in.Op == decode.Jcxz {
		if count == 0 {
			c.next = c.nearTarget(in)
		}
		return
	}
	if count != 1 && (in.Op == decode.Loop || c.flag(arch.ZF) == (in.Op == decode.Loope)) {
		c.next = c.nearTarget(in)
	}
	c.setReg(arch.RCX, in.AddrSize, count-1)
}
