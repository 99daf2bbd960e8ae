package scaffold

import (
	"bytes"
	"fmt"
	"io/fs"
	"strings"
)

// Module has the parts of riser's own source that plugins need. The root package sets it.
var Module fs.FS

const (
	modulePath = "github.com/riser-sim/riser"
	sdkFolder  = "riser-sdk"
)

const pluginTest = "device.test.yaml"

// Plugin returns a working device in a language, "go", "c" or "python", with all that it needs to build.
func Plugin(language string) (Files, error) {
	files := Files{}
	err := files.Copy(Module, "plugins/examples/"+language, func(path string) string { return path })
	if err != nil {
		return nil, err
	}
	test, err := fs.ReadFile(Module, "plugins/examples/c/"+pluginTest)
	if err != nil {
		return nil, err
	}
	testOf := func(plugin string) []byte { return bytes.ReplaceAll(test, []byte("device.so"), []byte(plugin)) }
	switch language {
	case "c":
		files["riser_plugin.h"], err = fs.ReadFile(Module, "plugins/riser_plugin.h")
		return files, err
	case "python":
		files[pluginTest] = testOf("device.py")
		files["plugin.proto"], err = fs.ReadFile(Module, "plugins/plugin.proto")
		return files, err
	}
	files[pluginTest] = testOf("device")
	err = files.Copy(Module, ".", func(path string) string {
		if strings.HasSuffix(path, "_test.go") || strings.HasPrefix(path, "plugins/examples/") {
			return ""
		}
		return sdkFolder + "/" + path
	})
	// The SDK's own requirements and sums are kept, so that the first build needs no "go mod tidy".
	_, requirements, _ := bytes.Cut(files[sdkFolder+"/go.mod"], []byte("\n"))
	files["go.mod"] = fmt.Appendf(nil, "module device\n%s\nrequire %s v0.0.0\n\nreplace %[2]s => ./%s\n", requirements, modulePath, sdkFolder)
	files["go.sum"] = files[sdkFolder+"/go.sum"]
	return files, err
}
