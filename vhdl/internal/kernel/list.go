package kernel

import "github.com/riser-sim/riser/vhdl/internal/ir"

// A list is a run of bytes in the arena that can grow. Its header has these
// fields, each an address in 4 bytes.
const (
	listBase  = 0  // of the room
	listStart = 4  // of the contents
	listEnd   = 8  // of the contents
	listLimit = 12 // of the room
	listSize  = 16
)

// newList makes a list whose header has extra bytes after the common fields.
func (k *Kernel) newList(extra, room int64) int64 {
	header := k.arena.Alloc(listSize + extra)
	k.placeList(header, k.arena.Alloc(room), 0, room)
	return header
}

func (k *Kernel) placeList(header, base, length, room int64) {
	k.arena.Store(4, header+listBase, base)
	k.arena.Store(4, header+listStart, base)
	k.arena.Store(4, header+listEnd, base+length)
	k.arena.Store(4, header+listLimit, base+room)
}

func (k *Kernel) listContents(header int64) []byte {
	start := k.arena.Load(4, header+listStart)
	return k.arena.Bytes(start, k.arena.Load(4, header+listEnd)-start)
}

// setList replaces the contents of a list, and leaves room for more bytes. Room is
// doubled when it runs out, so what is left behind is less than what is in use.
func (k *Kernel) setList(header int64, contents []byte, more int64) error {
	base := k.arena.Load(4, header+listBase)
	room := k.arena.Load(4, header+listLimit) - base
	if need := int64(len(contents)) + more; need > room {
		var ok bool
		room = max(need, min(2*need, ir.MaxObject))
		if base, ok = k.arena.TryAlloc(room); !ok {
			return ir.ErrArenaFull
		}
	}
	copy(k.arena.Bytes(base, room), contents)
	k.placeList(header, base, int64(len(contents)), room)
	return nil
}

// extend builds the addition of size bytes to a list, and returns their address.
func (k *Kernel) extend(b *ir.Builder, header, size ir.Value) ir.Value {
	end := b.Offset(header, listEnd)
	b.Unlikely(b.Gt(b.Add(b.Load(4, end), size), b.Load(4, b.Offset(header, listLimit))), func() {
		b.CallHost(k.growList, header, size)
	})
	addr := b.Load(4, end)
	b.Store(4, end, b.Add(addr, size))
	return addr
}

func (k *Kernel) hostGrowList(args, _ []int64) error {
	return k.setList(args[0], k.listContents(args[0]), args[1])
}
