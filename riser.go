// Package riser is the root of the module. It exports nothing: see the packages
// cosim, vhdl, vm, bus and plugins, and the command in cmd/riser.
//
// Only a package here can embed the files of several folders, as "riser plugin
// new" needs in order to give a new plugin its own copy of the SDK.
package riser

import (
	"embed"

	"github.com/riser-sim/riser/internal/scaffold"
)

//go:embed go.mod go.sum bus/*.go internal/crash internal/plain internal/standin
//go:embed plugins/serve.go plugins/riser_plugin.h plugins/plugin.proto plugins/plugintest
//go:embed plugins/examples/go plugins/examples/c plugins/examples/python
//go:embed plugins/internal/protocol plugins/internal/server plugins/internal/shm
var files embed.FS

func init() { scaffold.Module = files }
