// Package plugins is the Go SDK for devices that run in a process of their own.
//
// A plugin's main function is one call of [Serve]. Its components are written
// against package bus alone, and are the same as they would be built into riser.
// Package plugintest drives them with no machine, and docs/plugins.md is the manual.
//
// Plugins in C use riser_plugin.h, and those in other languages plugin.proto.
package plugins

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/protocol"
	"github.com/riser-sim/riser/plugins/internal/server"
)

// Serve offers models to the riser that started this program, and ends the
// program when the run is over. Callbacks run one at a time, on one goroutine,
// and only they may use the component's socket. A component that is an
// io.Closer is closed at the end. What the program prints after Serve has been
// called is shown to the user; it must print nothing on standard output before.
func Serve(models ...bus.Model) {
	if os.Getenv(protocol.Handshake.MagicCookieKey) == "" {
		fmt.Fprintf(os.Stderr, "%s is a riser plugin. Use it as in: riser run --card %s --kernel test.elf\n", filepath.Base(os.Args[0]), os.Args[0])
		os.Exit(2)
	}
	server.Serve(func() ([]bus.Model, error) { return models, nil })
}
