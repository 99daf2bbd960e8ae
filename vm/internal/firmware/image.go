package firmware

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/riser-sim/riser/vm/internal/layout"
)

const pageSize = 4 * layout.KiB

// An image is a kernel that is ready to start.
type image struct {
	segments []segment
	entry    entry
}

// A segment is data at a physical address, and zeros after it.
type segment struct {
	address uint64
	data    []byte
	zeros   uint64
}

func (s segment) end() uint64 { return s.address + uint64(len(s.data)) + s.zeros }

// boot is what a loader works from.
type boot struct {
	memory         layout.Memory
	kernel, initrd []byte
	arguments      string
}

func load(config Config) (*image, error) {
	if config.Kernel == "" {
		if config.Initrd != "" || config.Append != "" || config.Share != "" {
			return nil, errors.New("--initrd, --append and --share need a kernel: give one with --kernel")
		}
		return nil, nil
	}
	b := boot{memory: config.Memory, arguments: config.Append}
	var err error
	if b.kernel, err = readFile("kernel", config.Kernel, config.Memory); err != nil {
		return nil, err
	}
	if config.Initrd != "" {
		if b.initrd, err = readFile("initrd", config.Initrd, config.Memory); err != nil {
			return nil, err
		}
	}
	loader := loadMultiboot
	if isLinux(b.kernel) {
		loader = loadLinux
	}
	if config.Share != "" {
		if !isLinux(b.kernel) {
			return nil, fmt.Errorf("--share adds to a Linux initrd, and kernel %s is no bzImage", config.Kernel)
		}
		if b.initrd, err = appendFolder(b.initrd, config.Share, config.Memory.Low()); err != nil {
			return nil, fmt.Errorf("shared folder %s: %w", config.Share, err)
		}
	}
	loaded, err := loader(b)
	if err != nil {
		return nil, fmt.Errorf("kernel %s: %w", config.Kernel, err)
	}
	return loaded, nil
}

func readFile(role, path string, memory layout.Memory) ([]byte, error) {
	data, err := readAtMost(path, memory.Low())
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", role, path, err)
	}
	return data, nil
}

var errTooLarge = errors.New("it does not fit in the guest's memory: raise --memory")

// readAtMost reads a file, a pipe or a device. Its errors leave out the path.
func readAtMost(path string, limit uint64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer file.Close() //nolint:errcheck // it is only read
	var data bytes.Buffer
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		if uint64(info.Size()) > limit {
			return nil, errTooLarge
		}
		data.Grow(int(info.Size()) + bytes.MinRead)
	}
	if _, err := data.ReadFrom(io.LimitReader(file, int64(limit)+1)); err != nil {
		return nil, withoutPath(err)
	}
	if uint64(data.Len()) > limit {
		return nil, errTooLarge
	}
	return data.Bytes(), nil
}

func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

func truncated(file []byte, part string, end uint64) error {
	return fmt.Errorf("the file is truncated: it has %d bytes, and its %s ends at byte %d", len(file), part, end)
}

// terminated returns the command line as a C string.
func terminated(line string, limit int) (segment, error) {
	if len(line) > limit {
		return segment{}, fmt.Errorf("its command line has %d bytes, and it takes %d at most", len(line), limit)
	}
	if strings.Contains(line, "\x00") {
		return segment{}, errors.New("its command line has a NUL character")
	}
	return segment{address: commandLine, data: append([]byte(line), 0)}, nil
}

// placeInitrd puts the initrd as high as it may lie, above the kernel's end.
func (b boot) placeInitrd(kernelEnd, limit uint64) (segment, error) {
	size := roundUp(uint64(len(b.initrd)), pageSize)
	need, top := roundUp(kernelEnd, pageSize)+size, min(b.memory.Low(), limit&^(pageSize-1))
	switch {
	case need > b.memory.Low():
		return segment{}, fmt.Errorf("it needs %d MiB of memory below 3 GiB%s, and has %d MiB: raise --memory",
			roundUp(need, layout.MiB)/layout.MiB, map[bool]string{true: " with its initrd"}[size > 0], b.memory.Low()/layout.MiB)
	case size > 0 && need > top:
		return segment{}, fmt.Errorf("it takes an initrd only below %#x, and this one of %d bytes does not fit", limit, len(b.initrd))
	}
	return segment{address: top - size, data: b.initrd}, nil
}

func roundUp(n, unit uint64) uint64 { return (n + unit - 1) / unit * unit }

// A region is an entry of the memory map, as interrupt 0x15, function 0xe820 gives it.
type region struct {
	address, size uint64
	kind          uint32
}

func memoryMap(memory layout.Memory) []region {
	const usable, reserved = 1, 2
	regions := []region{
		{0, extendedDataArea, usable},
		{extendedDataArea, layout.VideoStart - extendedDataArea, reserved},
		{acpiTables, layout.HighStart - acpiTables, reserved},
		{layout.HighStart, memory.Low() - layout.HighStart, usable},
	}
	if memory.High() > 0 {
		regions = append(regions, region{4 * layout.GiB, memory.High(), usable})
	}
	return regions
}

func (r region) appendTo(data []byte) []byte {
	return little.AppendUint32(little.AppendUint64(little.AppendUint64(data, r.address), r.size), r.kind)
}
