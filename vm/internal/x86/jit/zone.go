package jit

import (
	"unsafe"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// Where addresses map to themselves, an access is the guest's own instruction
// with the address of RAM added to its displacement, and waits for no check. Its
// check is against a zone, chosen by trial. One that keeps leaving its zone is
// translated again to use the TLB.

// maxZoneMisses is how often an access may be given another zone.
const maxZoneMisses = 32

// Identical reports whether Env.Identity can cover a physical page, given the
// host address of RAM. The sum of the two must not wrap in 32-bit code.
func Identical(ram, phys uint64) bool { return ram < 1<<31 && (phys >= 1<<32 || ram+phys < 1<<32) }

// Access describes an access that missed its zone.
type Access struct {
	Linear, Size uint64
	User, Write  bool
	Zone         int
}

// zonedAccess is the check of an access against a zone.
type zonedAccess struct {
	Access
	unit   *Unit
	point  PointID
	code   codeOffset
	misses uint8
}

func (m *Access) zone(ctx *Context) *tlb.Zone { return &ctx.Zones[bit(m.User)][bit(m.Write)][m.Zone] }

// emitCheck has the same length for any zone.
func (m *Access) emitCheck(a *amd64.Assembler) {
	index := (2*bit(m.User)+bit(m.Write))*tlb.ZonesOfAKind + int32(m.Zone)
	start := zoneTable.Plus(index * int32(unsafe.Sizeof(tlb.Zone{})))
	a.ALU(amd64.Sub, 8, pointer, start)
	a.ALU(amd64.Cmp, 8, pointer, start.Plus(int32(unsafe.Offsetof(tlb.Zone{}.Room))+8*int32(tlb.SizeClass(m.Size))))
}

func (t *translator) usesZone(in *decode.Inst, m access) bool {
	return t.trace.Zoned && !in.Scattered && !m.constant() && t.trace.Tail == 0
}

// isIdentical reports whether an access passes its check only if it maps to itself.
func (t *translator) isIdentical(in *decode.Inst, m access) bool {
	return t.env.isFlat(m.seg) && (t.env.Identity || t.usesZone(in, m))
}

// checkIdentical leaves the step to the interpreter unless reachIdentical can make an access.
func (t *translator) checkIdentical(m access) {
	if !t.usesZone(t.in, m) {
		t.checkTLB(m)
		return
	}
	t.clobberFlags()
	t.offset(pointer, m)
	t.requireAlignment(m)
	z := zonedAccess{
		Access: Access{Size: uint64(m.size), User: t.env.user(), Write: m.write},
		unit:   t.unit, point: t.unit.First + PointID(t.index), code: t.offsetOf(t.PC()),
	}
	z.Zone = *t.likelyZone(&z)
	z.emitCheck(&t.Assembler)
	t.JccTo(amd64.AboveEqual, t.beginExit())
	t.cold.Mov(8, stash, pointer)
	t.exitStub(exitZone.of(uint32(len(t.zoned))), t.leave)
	t.zoned = append(t.zoned, z)
}

// likelyZone returns the zone that was last chosen for an access of the same kind.
func (e *Engine) likelyZone(z *zonedAccess) *int {
	in := e.Point(z.point).Inst
	return &e.lastZones[bit(z.Write)][bit(!in.HasMem || in.Seg == arch.SS)]
}

// reachIdentical points t.memory at an access that has been checked. It keeps the flags.
func (t *translator) reachIdentical(m access) {
	disp := m.disp + int64(t.ram)
	if m.addrSize == 2 || m.addrSize == 8 && !amd64.FitsInt32(disp) || m.constant() && !amd64.FitsInt32(disp) || t.homes.spilled(m.base) && t.homes.spilled(m.index) {
		t.offset(pointer, m)
		t.memory = amd64.At(pointer, int32(t.ram))
		return
	}
	address := amd64.Mem{Base: amd64.NoBase, Disp: int32(disp), Addr32: m.addrSize == 4}
	if m.base != decode.NoReg {
		address.Base = t.fetch(m.base, pointer)
	}
	if m.index != decode.NoReg {
		address.Index, address.Scale = t.fetch(m.index, pointer), 1<<m.scale
	}
	t.memory = address
}

// leftZone returns the point at which an access missed its zone.
func (e *Engine) leftZone(z *zonedAccess) PointID {
	id, p := z.point, e.Point(z.point)
	if z.misses < maxZoneMisses {
		z.misses++
		z.Linear, e.outside = z.zone(e.ctx).Start+e.ctx.stash, z
		return id
	}
	p.Inst.Scattered = true
	if first := id - PointID(p.index); z.unit.First == first && !e.Full() {
		e.translateAgain(z.unit)
	}
	return id
}

// translateAgain replaces a unit, and leads all that enters the old one to the new.
func (e *Engine) translateAgain(u *Unit) {
	trace, old, zoned := e.traceAt(u.First), u.fromSaved, len(e.zoned)
	trace.Unlikely, trace.Zoned, e.lastLink = u.unlikely, u.zoned, 0
	for i := range trace.Steps { // a loop would stay in the old code
		e.Point(u.First + PointID(i)).code = 0
	}
	*u = *e.Translate(trace)
	for i := range e.zoned[zoned:] {
		e.zoned[zoned+i].unit = u
	}
	e.redirect(old, u.fromSaved)
}

// ZoneMiss returns the access for whose zone Run has just returned, if any.
func (e *Engine) ZoneMiss() *Access {
	if e.outside == nil {
		return nil
	}
	return &e.outside.Access
}

// Rezone gives that access a zone, or -1 if none can hold it. It is not held
// against the access if its own has grown.
func (e *Engine) Rezone(zone int, grown bool) {
	z := e.outside
	if zone < 0 {
		z.misses += maxZoneMisses / 4
		return
	}
	if zone == z.Zone {
		z.misses -= uint8(bit(grown))
		return
	}
	z.Zone, *e.likelyZone(z) = zone, zone
	a := &e.translator.Assembler
	a.Reset(e.address(z.code))
	z.emitCheck(a)
	e.code.Patch(a.Origin, a.Code)
}
