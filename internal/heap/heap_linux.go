package heap

import (
	"runtime"
	"runtime/debug"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// size is how much of the heap gets huge pages. It takes no memory until it is used.
const size = 128 << 20

// UseHugePages is for the start of a program. Go does not ask for huge pages, but
// it keeps the addresses that it frees, and with them the advice that they had.
func UseHugePages() {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	advise()
	runtime.GC()
}

func advise() {
	var room strings.Builder // unlike make, it never clears what it allocates
	room.Grow(size)
	room.WriteByte(0)
	_ = unix.Madvise(unsafe.Slice(unsafe.StringData(room.String()), size), unix.MADV_HUGEPAGE) // a kernel without them is only slower
}
