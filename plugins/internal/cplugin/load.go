// Package cplugin serves a C library as a plugin.
//
// The host starts its own executable again, with a variable that names the
// library. This package's initializer then loads the library, wraps its models
// as Go models and serves them, so that a crash in C is not the host's.
package cplugin

import (
	"bytes"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/server"
)

const (
	variable = "RISER_PLUGIN_LIBRARY"
	table    = "riser_plugin_table"
	maxState = 1 << 30
)

func init() {
	if path := os.Getenv(variable); path != "" {
		_ = os.Unsetenv(variable)
		server.Serve(func() ([]bus.Model, error) { return load(path) })
	}
}

// IsLibrary tells a shared library from a program, which may be position-independent
// too. Its error is for an ELF file that is neither.
func IsLibrary(path string) (bool, error) {
	file, err := elf.Open(path)
	if err != nil {
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			if data, _ := os.ReadFile(path); bytes.HasPrefix(data, []byte(elf.ELFMAG)) {
				return false, errors.New("the file is cut short")
			}
		}
		return slices.Contains([]string{".so", ".dylib"}, strings.ToLower(filepath.Ext(path))), nil
	}
	defer func() { _ = file.Close() }()
	if file.Type == elf.ET_REL {
		return false, errors.New("it is an object file; build it with cc -shared -fPIC")
	}
	flags, _ := file.DynValue(elf.DT_FLAGS_1)
	return file.Type == elf.ET_DYN &&
		!slices.ContainsFunc(file.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP }) &&
		!slices.ContainsFunc(flags, func(f uint64) bool { return f&uint64(elf.DF_1_PIE) != 0 }), nil
}

// Command returns the process that serves a library.
func Command(path string) (*exec.Cmd, error) {
	self, err := os.Executable()
	command := exec.Command(self)
	command.Args, command.Env = []string{"riser-plugin", path}, []string{variable + "=" + path}
	return command, err
}

// libc is the few functions of libc that the loader uses.
type libc struct{ calloc, flush uintptr }

func load(path string) ([]bus.Model, error) {
	runtime.LockOSThread() // dlerror is per thread
	defer runtime.UnlockOSThread()
	c, err := prepare()
	if err != nil {
		return nil, err
	}
	handle, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), path+": "))
	}
	symbol, err := purego.Dlsym(handle, table)
	if err != nil {
		return nil, fmt.Errorf("it has no %s: list its models with RISER_PLUGIN(&model)", table)
	}
	plugin := at[cPlugin](uint64(symbol))
	if plugin.abi != abi {
		return nil, fmt.Errorf("it was built for version %d of riser_plugin.h, and this riser has version %d", plugin.abi, abi)
	}
	instances := map[*cSocket]*instance{}
	callback := purego.NewCallback(func(s *cSocket, what, a, b, c, d, e uint64) uint64 {
		return instances[s].serve(what, [5]uint64{a, b, c, d, e})
	})
	var models []bus.Model
	for _, table := range list(plugin.models, func(m **cModel) bool { return *m == nil }) {
		model, err := describe(table)
		if err != nil {
			return nil, err
		}
		model.New = func(s *bus.Socket) (bus.Component, error) {
			in := &instance{libc: c, model: model, table: table, socket: s, c: allocate[cSocket](c, unsafe.Sizeof(cSocket{}))}
			in.c.call, instances[in.c] = callback, in
			return in, in.create()
		}
		models = append(models, model)
	}
	return models, nil
}

// prepare makes a crash in C end the process by its signal, which the host
// reports, and leaves nothing that printf wrote in a buffer at that time.
func prepare() (libc, error) {
	var failure error
	find := func(name string) uintptr {
		address, err := purego.Dlsym(purego.RTLD_DEFAULT, name)
		failure = errors.Join(failure, err)
		return address
	}
	c, signal, setvbuf := libc{find("calloc"), find("fflush")}, find("signal"), find("setvbuf")
	if failure != nil {
		return c, failure
	}
	const byDefault, unbuffered = 0, 2 // SIG_DFL, _IONBF
	for _, s := range []syscall.Signal{syscall.SIGSEGV, syscall.SIGBUS, syscall.SIGFPE, syscall.SIGILL, syscall.SIGABRT, syscall.SIGTRAP} {
		purego.SyscallN(signal, uintptr(s), byDefault)
	}
	for _, name := range []string{"stdout", "__stdoutp"} {
		if stdout, err := purego.Dlsym(purego.RTLD_DEFAULT, name); err == nil {
			purego.SyscallN(setvbuf, *at[uintptr](uint64(stdout)), 0, unbuffered, 0)
		}
	}
	return c, nil
}

// allocate returns zeroed memory that C may keep a pointer to. It lasts as long as the process.
func allocate[T any](c libc, size uintptr) *T {
	address, _, _ := purego.SyscallN(c.calloc, 1, size+1)
	return at[T](uint64(address))
}

func (c libc) string(text string) *byte {
	copied := allocate[byte](c, uintptr(len(text)))
	copy(unsafe.Slice(copied, len(text)), text)
	return copied
}

func describe(table *cModel) (bus.Model, error) {
	model := bus.Model{Name: goString(table.name)}
	if table.stateSize > maxState {
		return model, fmt.Errorf("%s has a state_size of %d, and %d is the most", model.Name, table.stateSize, maxState)
	}
	for _, g := range list(table.generics, func(g *cGeneric) bool { return g.name == nil }) {
		value, known := map[int32]any{
			int32(bus.Boolean): g.integer != 0, int32(bus.Integer): g.integer, int32(bus.Real): g.real,
			typeString: goString(g.text), typeTime: bus.Time(g.integer),
		}[g.typ]
		if !known {
			return model, fmt.Errorf("generic %q of %s has a type that no generic can have", goString(g.name), model.Name)
		}
		model.Generics = append(model.Generics, bus.Generic{Name: goString(g.name), Default: value})
	}
	for _, p := range list(table.ports, func(p *cPort) bool { return p.name == nil }) {
		model.Ports = append(model.Ports, bus.Port{Name: goString(p.name), Kind: bus.Kind(p.kind), Mode: bus.Mode(p.mode), Width: int(p.width)})
	}
	return model, model.Check()
}
