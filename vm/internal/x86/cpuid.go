package x86

import (
	"encoding/binary"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// Operating systems and C libraries refuse to run on a vendor they do not know.
const (
	vendor = "GenuineIntel"
	brand  = "riser virtual processor"
)

// Features in EDX of leaf 1.
const (
	featureFPU     = 1 << 0
	featureDE      = 1 << 2
	featurePSE     = 1 << 3
	featureTSC     = 1 << 4
	featureMSR     = 1 << 5
	featurePAE     = 1 << 6
	featureMCE     = 1 << 7
	featureCX8     = 1 << 8
	featureAPIC    = 1 << 9
	featureSEP     = 1 << 11
	featureMTRR    = 1 << 12
	featurePGE     = 1 << 13
	featureMCA     = 1 << 14
	featureCMOV    = 1 << 15
	featurePAT     = 1 << 16
	featurePSE36   = 1 << 17
	featureCLFLUSH = 1 << 19
	featureMMX     = 1 << 23
	featureFXSR    = 1 << 24
	featureSSE     = 1 << 25
	featureSSE2    = 1 << 26

	basicFeatures = featureFPU | featureDE | featurePSE | featureTSC | featureMSR | featurePAE | featureCX8 |
		featureSEP | featurePGE | featureCMOV | featurePAT | featurePSE36 | featureCLFLUSH |
		featureMCE | featureMTRR | featureMCA | featureMMX | featureFXSR | featureSSE | featureSSE2
)

// Features in other leaves and registers.
const (
	featureSSE3       = 1 << 0 // leaf 1, ECX
	featureCX16       = 1 << 13
	featurePOPCNT     = 1 << 23
	featureHypervisor = 1 << 31

	featureAlwaysRunningTimer = 1 << 2  // leaf 6, EAX
	featureIBRS               = 1 << 26 // leaf 7, EDX
	featureArchCapabilities   = 1 << 29
	featureBHIControl         = 1 << 4 // its subleaf 2

	featureLAHF     = 1 << 0  // leaf 0x80000001, ECX
	featureSYSCALL  = 1 << 11 // leaf 0x80000001, EDX
	featureNX       = 1 << 20
	featureHugePage = 1 << 26
	featureRDTSCP   = 1 << 27
	featureLongMode = 1 << 29

	featureInvariantTSC = 1 << 8 // leaf 0x80000007, EDX
)

const (
	lastLeaf         = 7
	extendedLeaves   = 0x80000000
	lastExtendedLeaf = extendedLeaves + 8
	apicEnabled      = 1 << 11 // in IA32_APIC_BASE
)

func (c *CPU) cpuid() {
	r := c.leaf(uint32(c.s.GPR[arch.RAX]), uint32(c.s.GPR[arch.RCX]))
	for i, index := range [...]int{arch.RAX, arch.RBX, arch.RCX, arch.RDX} {
		c.s.GPR[index] = uint64(r[i])
	}
}

// leaf returns EAX, EBX, ECX and EDX.
func (c *CPU) leaf(leaf, subleaf uint32) [4]uint32 {
	switch leaf {
	case 0:
		name := textWords(vendor, 0)
		return [4]uint32{lastLeaf, name[0], name[2], name[1]}
	case 1:
		const cacheLine = 64
		apic := uint32(bit(c.apic != nil && c.apic.Base()&apicEnabled != 0)) * featureAPIC
		return [4]uint32{arch.Signature, cacheLine / 8 << 8, featureSSE3 | featureCX16 | featurePOPCNT | featureHypervisor, basicFeatures | apic}
	case 2:
		return [4]uint32{1, 0, 0, 0x2c307d} // 32 KiB level 1 caches and 2 MiB at level 2
	case 6:
		return [4]uint32{featureAlwaysRunningTimer}
	case 7:
		return [...][4]uint32{{2, 0, 0, featureIBRS | featureArchCapabilities}, {}, {3: featureBHIControl}, {}}[min(subleaf, 3)]
	case extendedLeaves:
		return [4]uint32{lastExtendedLeaf}
	case extendedLeaves + 1:
		return [4]uint32{2: featureLAHF, 3: featureSYSCALL | featureNX | featureHugePage | featureRDTSCP | featureLongMode}
	case extendedLeaves + 2, extendedLeaves + 3, extendedLeaves + 4:
		return textWords(brand, 16*int(leaf-extendedLeaves-2))
	case extendedLeaves + 7:
		return [4]uint32{3: featureInvariantTSC}
	case extendedLeaves + 8:
		return [4]uint32{48<<8 | physicalBits}
	}
	return [4]uint32{}
}

// textWords returns 16 bytes of a text that is padded with zeros.
func textWords(text string, from int) (words [4]uint32) {
	var padded [48]byte
	copy(padded[:], text)
	for i := range words {
		words[i] = binary.LittleEndian.Uint32(padded[from+4*i:])
	}
	return words
}
