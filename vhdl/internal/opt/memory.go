package opt

import "github.com/riser-sim/riser/vhdl/internal/ir"

func (s *simplifier) setVar(v, x ir.Ref) {
	for slot, f := range s.known.all() {
		if f.kind == holdsVar && f.at.base == v {
			s.known.live &^= 1 << slot
		}
	}
	s.known.learn(fact{kind: holdsVar, at: place{base: v}, value: x})
	info := &s.values[v]
	info.a, info.block, info.span = x, s.block, union(info.span, s.span(x))
	info.setsSeen++
	s.emit(ir.Instr{Op: ir.OpMove, Dst: v, A: x})
}

func (s *simplifier) getVar(v ir.Ref) ir.Ref {
	info := s.values[v]
	if info.sets == 1 && info.setsSeen == 1 && s.dom.Dominates(info.block, s.block) {
		return s.current(info.a)
	}
	for _, f := range s.known.all() {
		if f.kind == holdsVar && f.at.base == v {
			return s.current(f.value)
		}
	}
	if info.setsSeen < info.sets {
		info.span = everything
	}
	x := s.define(ir.Instr{Op: ir.OpMove, A: v}, info.span)
	s.known.learn(fact{kind: holdsVar, at: place{base: v}, value: x})
	return x
}

// origin returns where the bytes at p were copied from, if they are still there,
// and otherwise p.
func (s *simplifier) origin(p place) place {
	for _, f := range s.known.all() {
		if f.kind != holdsCopy {
			continue
		}
		if skip, ok := f.at.find(&p); ok {
			return f.source.part(skip, p.size)
		}
	}
	return p
}

// address returns the address of p as a value.
func (s *simplifier) address(p place) ir.Ref {
	if p.base == 0 {
		return s.constant(int64(uint32(p.offset)))
	}
	return s.opN(ir.OpAdd, p.base, int64(p.offset))
}

func (s *simplifier) access(op ir.Op, p place) ir.Instr {
	if p.base == 0 {
		return ir.Instr{Op: op, Size: uint8(p.size), A: s.address(p)}
	}
	return ir.Instr{Op: op, Size: uint8(p.size), A: p.base, Aux: p.offset}
}

func (s *simplifier) frozen(p place) bool {
	return p.base == 0 && s.module.Arena.Frozen(int64(uint32(p.offset)), p.size)
}

func (s *simplifier) load(op ir.Op, p place) ir.Ref {
	p = s.origin(p)
	width := 8 * p.size
	if x := s.wordAt(p); x != 0 {
		switch {
		case width == 64:
			return x
		case op == ir.OpLoadSigned:
			return s.opN(ir.OpSext, x, width)
		}
		return s.opN(ir.OpAnd, x, 1<<width-1)
	}
	span := unsignedSpan(width)
	if op == ir.OpLoadSigned {
		span = signedSpan(width)
	} else if p.base == 0 && p.offset == ir.AddrStack && p.size >= 4 {
		span = ir.Span{Lo: ir.StackBase, Hi: ir.StackLimit}
	}
	x := s.define(s.access(op, p), span)
	s.known.learn(fact{kind: holdsWord, at: p, value: x})
	return x
}

// wordAt returns a value whose low bytes are those at p, or 0.
func (s *simplifier) wordAt(p place) ir.Ref {
	if s.frozen(p) {
		return s.constant(s.module.Arena.Load(int(p.size), int64(p.offset)))
	}
	for _, f := range s.known.all() {
		switch skip, ok := f.at.find(&p); {
		case !ok:
		case f.kind == holdsWord && (skip == 0 || f.value < 0):
			return s.opN(ir.OpShr, s.current(f.value), 8*skip)
		case f.kind == holdsBits && p.size == 1:
			return s.opN(ir.OpAdd, s.bitsOf(f, skip, 1), int64(f.zero))
		}
	}
	return 0
}

// bitsOf returns n of the bits that f stands for, from skip bytes in.
func (s *simplifier) bitsOf(f *fact, skip, n int64) ir.Ref {
	return s.opN(ir.OpAnd, s.opN(ir.OpShr, f.value, f.at.size-skip-n), 1<<n-1)
}

func (s *simplifier) store(p place, x ir.Ref) {
	for _, f := range s.known.all() {
		if f.kind == holdsWord && f.value == x && f.at.base == p.base && f.at.offset == p.offset && f.at.size >= p.size {
			return
		}
	}
	in := s.access(ir.OpStore, p)
	in.B = x
	s.emit(in)
	s.known.forget(p)
	s.known.learn(fact{kind: holdsWord, at: p, value: x})
}

func (s *simplifier) bulk(in *ir.Instr) ir.Ref {
	n, fixed := s.number(in.D)
	if n = ir.BulkLength(in.Op, n); !fixed {
		return s.variableBulk(in)
	}
	if n == 0 {
		if in.Dst == 0 {
			return 0
		}
		return s.constant(ir.Truth(in.Op != ir.OpPack))
	}
	in.D = s.constant(n)
	first := s.place(in.A, 0, n)
	switch in.Op {
	case ir.OpPack:
		return s.pack(in, s.origin(first))
	case ir.OpBinary:
		return s.binary(in, s.origin(first))
	case ir.OpEqual:
		in.A, in.B = s.address(s.origin(first)), s.address(s.origin(s.place(in.B, 0, n)))
		return s.define(*in, boolean)
	case ir.OpCopy:
		s.copy(in, first, s.origin(s.place(in.B, 0, n)))
		return 0
	}
	s.emit(*in)
	s.known.forget(first)
	if in.Op == ir.OpUnpack {
		s.known.learn(fact{kind: holdsBits, at: first, value: in.B, zero: in.Size})
	}
	return 0
}

func (s *simplifier) variableBulk(in *ir.Instr) ir.Ref {
	longest := ir.BulkLength(in.Op, s.span(in.D).Hi)
	switch in.Op {
	case ir.OpEqual, ir.OpBinary:
		return s.define(*in, boolean)
	case ir.OpPack:
		return s.define(*in, unsignedSpan(longest))
	}
	s.emit(*in)
	s.known.forget(s.place(in.A, 0, longest))
	return 0
}

func (s *simplifier) copy(in *ir.Instr, dst, src place) {
	if _, same := dst.find(&src); same {
		return
	}
	in.B = s.address(src)
	s.emit(*in)
	s.known.forget(dst)
	if !dst.mayOverlap(&src) {
		s.known.learn(fact{kind: holdsCopy, at: dst, source: src})
	}
}

func (s *simplifier) pack(in *ir.Instr, p place) ir.Ref {
	if s.frozen(p) {
		return s.constant(s.module.Bulk(in, int64(p.offset), 0, 0, p.size))
	}
	for _, f := range s.known.all() {
		if skip, ok := f.at.find(&p); ok && (f.kind == holdsBits || f.kind == packsTo) {
			return s.bitsOf(f, skip, p.size)
		}
	}
	in.A = s.address(p)
	x := s.define(*in, unsignedSpan(p.size))
	s.known.learn(fact{kind: packsTo, at: p, value: x})
	return x
}

func (s *simplifier) binary(in *ir.Instr, p place) ir.Ref {
	if s.frozen(p) {
		return s.constant(s.module.Bulk(in, int64(p.offset), 0, 0, p.size))
	}
	for _, f := range s.known.all() {
		switch _, ok := f.at.find(&p); {
		case !ok || f.zero != in.Size:
		case f.kind == holdsBits:
			return s.constant(1)
		case f.kind == binaryIfSet && (f.at.size == p.size || s.span(f.value).Lo == 1):
			return s.current(f.value)
		}
	}
	in.A = s.address(p)
	x := s.define(*in, boolean)
	s.known.learn(fact{kind: binaryIfSet, at: p, value: x, zero: in.Size})
	return x
}
