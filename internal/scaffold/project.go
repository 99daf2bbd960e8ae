package scaffold

import (
	"embed"
	"slices"

	"github.com/riser-sim/riser/systems/guests"
)

// The guest comes built, so that the tests pass on a host that has no compiler.
//
//go:generate make -B -C project "CFLAGS=-O2 -Wall -Werror -I../../../systems/guests/src -Wl,-x" RUNTIME=../../../systems/guests/src
//go:embed project
var project embed.FS

// Project returns a card, a guest that drives it, and their tests.
func Project() (Files, error) {
	files := Files{}
	if err := files.Copy(project, "project", func(path string) string { return path }); err != nil {
		return nil, err
	}
	return files, files.Copy(guests.Files(), "src", func(path string) string {
		if slices.Contains([]string{"pc.h", "start.S", "guest.ld"}, path) {
			return "guest/" + path
		}
		return ""
	})
}
