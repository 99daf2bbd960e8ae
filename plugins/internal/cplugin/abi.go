package cplugin

import "unsafe"

// abi is RISER_ABI. The types below are those of riser_plugin.h, field for field.
const abi = 1

// The types of generic that are no kind of port.
const (
	typeString = 7 + iota
	typeTime
)

type cPlugin struct {
	abi    uint32
	models **cModel
}

type cGeneric struct {
	name    *byte
	typ     int32
	integer int64
	real    float64
	text    *byte
}

type cPort struct {
	name              *byte
	kind, mode, width int32
}

type cModel struct {
	name      *byte
	generics  *cGeneric
	ports     *cPort
	stateSize uintptr

	create, reset, access, timer, pinChanged, configWritten, offer, intxChanged, save, restore, close, i2c, i2cDone uintptr
}

type cSocket struct {
	state *byte
	_     uintptr // user
	now   int64
	name  *byte
	call  uintptr
}

type cTransaction struct {
	space, write  int32
	address, size uint64
	data          *byte
}

type cHeader struct {
	slot, function, multiFunction, revision    uint8
	vendor, device, subsystemVendor, subsystem uint16
	class                                      uint32
	interruptPin, msi, masterAborts            uint8

	bars [6]struct {
		size                   uint64
		io, wide, prefetchable uint8
	}
}

// What cSocket.call does.
const (
	callGeneric = iota
	callGet
	callDrive
	callWatch
	callNewTimer
	callSetTimer
	callGetTimer
	callNewFunction
	callDefine
	callConfig
	callSetInterrupt
	callSendMSI
	callDMA
	callRespond
	callTransfer
	callForward
	callForget
	callSetINTx
	callGetINTx
	callWatchINTx
	callLog
	callNote
	callFinish
	callFail
	callFault
	callReset
	callSave
	callGetBits
	callDriveBits
	callI2CTarget
	callI2CMaster
	callI2CStep
)

// at returns a pointer that C passed as a number.
func at[T any](address uint64) *T { return *(**T)(unsafe.Pointer(&address)) }

func addressOf[T any](pointer *T) uintptr { return uintptr(unsafe.Pointer(pointer)) }

// list returns the items of a C array that come before the first for which last holds.
func list[T any](first *T, last func(*T) bool) []T {
	n := 0
	for first != nil && !last((*T)(unsafe.Add(unsafe.Pointer(first), uintptr(n)*unsafe.Sizeof(*first)))) {
		n++
	}
	return unsafe.Slice(first, n)
}

func goString(text *byte) string { return string(list(text, func(c *byte) bool { return *c == 0 })) }
