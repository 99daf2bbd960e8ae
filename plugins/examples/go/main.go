// Device is a riser plugin to start from. Build it with "go build -o device .",
// and plug it in with "riser run --card ./device".
package main

import "github.com/riser-sim/riser/plugins"

func main() { plugins.Serve(Model()) }
