package x86

import (
	"slices"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// Model-specific registers (SDM 4, table 2-2). Any other faults.
const (
	msrTSC                      = 0x10
	msrPlatformID               = 0x17
	msrAPICBase                 = 0x1b
	msrSpeculationControl       = 0x48
	msrPredictionCommand        = 0x49
	msrMicrocode                = 0x8b
	msrMTRRCapabilities         = 0xfe
	msrArchCapabilities         = 0x10a
	msrSysenterCS               = 0x174
	msrSysenterESP              = 0x175
	msrSysenterEIP              = 0x176
	msrMachineCheckCapabilities = 0x179
	msrMachineCheckStatus       = 0x17a
	msrMiscEnable               = 0x1a0
	msrDebugControl             = 0x1d9
	msrMTRRVariable             = 0x200
	msrPAT                      = 0x277
	msrMTRRDefault              = 0x2ff
	msrEFER                     = 0xc0000080
	msrSTAR                     = 0xc0000081
	msrLSTAR                    = 0xc0000082
	msrCSTAR                    = 0xc0000083
	msrFMASK                    = 0xc0000084
	msrFSBase                   = 0xc0000100
	msrGSBase                   = 0xc0000101
	msrKernelGSBase             = 0xc0000102
	msrTSCAux                   = 0xc0000103
)

var msrMTRRFixed = [...]uint32{0x250, 0x258, 0x259, 0x268, 0x269, 0x26a, 0x26b, 0x26c, 0x26d, 0x26e, 0x26f}

// notVulnerable is IA32_ARCH_CAPABILITIES with IBRS_ALL and every "_NO" bit set.
// Nothing is executed speculatively, and saying so spares the guest its mitigations.
const notVulnerable = 1<<0 | 1<<1 | 1<<4 | 1<<5 | 1<<6 | 1<<8 | 1<<13 | 1<<14 | 1<<15 | 1<<20 | 1<<24 | 1<<26 | 1<<27 | 1<<62

// fixedMSR returns the value of a register that ignores writes.
func fixedMSR(index uint32) (v uint64, ok bool) {
	switch index {
	case msrPlatformID, msrSpeculationControl, msrPredictionCommand, msrDebugControl,
		msrMachineCheckStatus, msrMachineCheckCapabilities: // no error banks
		return 0, true
	case msrMTRRCapabilities:
		return 1<<10 | 1<<8 | 8, true // write combining, the fixed ranges and eight variable ones
	case msrMicrocode:
		return 1 << 32, true
	case msrArchCapabilities:
		return notVulnerable, true
	case msrMiscEnable:
		return 1<<0 | 1<<11 | 1<<12, true // fast strings; no branch trace store, no event sampling
	}
	return 0, false
}

// storedMSR finds a register that only holds a value, and says whether that is an address.
func (c *CPU) storedMSR(index uint32) (v *uint64, address bool) {
	m := &c.s.MSR
	switch index {
	case msrSysenterCS:
		return &m.SysenterCS, false
	case msrSysenterESP:
		return &m.SysenterESP, true
	case msrSysenterEIP:
		return &m.SysenterEIP, true
	case msrPAT:
		return &m.PAT, false
	case msrSTAR:
		return &m.STAR, false
	case msrLSTAR:
		return &m.LSTAR, true
	case msrCSTAR:
		return &m.CSTAR, true
	case msrFMASK:
		return &m.FMASK, false
	case msrFSBase:
		return &c.s.Seg[arch.FS].Base, true
	case msrGSBase:
		return &c.s.Seg[arch.GS].Base, true
	case msrKernelGSBase:
		return &m.KernelGSBase, true
	case msrTSCAux:
		return &m.TSCAux, false
	case msrMTRRDefault:
		return &m.MTRRDefault, false
	}
	if i := index - msrMTRRVariable; i < uint32(len(m.MTRRVariable)) {
		return &m.MTRRVariable[i], false
	}
	if i := slices.Index(msrMTRRFixed[:], index); i >= 0 {
		return &m.MTRRFixed[i], false
	}
	c.throwGP(0)
	return nil, false
}

func (c *CPU) readMSR(index uint32) uint64 {
	fixed, isFixed := fixedMSR(index)
	switch {
	case isFixed:
		return fixed
	case index == msrTSC:
		return c.timestamp()
	case index == msrEFER:
		return c.s.EFER
	case index == msrAPICBase && c.apic != nil:
		return c.apic.Base()
	}
	stored, _ := c.storedMSR(index)
	return *stored
}

func (c *CPU) writeMSR(index uint32, v uint64) {
	switch _, isFixed := fixedMSR(index); {
	case isFixed:
	case index == msrTSC:
		c.s.MSR.TSCOffset += v - c.timestamp()
		c.ctx.TimestampKnown = false
	case index == msrEFER:
		c.setEFER(v)
	case index == msrAPICBase && c.apic != nil:
		const bootstrap = 1 << 8
		if v&^(pteAddress|apicEnabled|bootstrap) != 0 { // as for x2APIC mode
			c.throwGP(0)
		}
		c.apic.SetBase(v)
	default:
		stored, address := c.storedMSR(index)
		if address {
			c.requireCanonical(v)
		}
		*stored = v
	}
}

// timestamp reads the counter, and lets translated code work it out from now on if it can.
func (c *CPU) timestamp() uint64 {
	ticks, steady := c.sys.Timestamp()
	ticks += c.s.MSR.TSCOffset
	c.ctx.TimestampKnown, c.ctx.TimestampAhead = steady && c.s.CR4&arch.CR4TSD == 0, ticks-c.s.Retired
	return ticks
}

func (c *CPU) readTimestamp(withAux bool) {
	if c.s.CR4&arch.CR4TSD != 0 {
		c.requireRing0()
	}
	c.setPair(c.timestamp())
	if withAux {
		c.setReg(arch.RCX, 4, c.s.MSR.TSCAux)
	}
}
