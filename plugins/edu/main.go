// Edu is the shipped card edu-native as a plugin, from the same source.
package main

import (
	"github.com/riser-sim/riser/internal/edu"
	"github.com/riser-sim/riser/plugins"
)

func main() { plugins.Serve(edu.Model()) }
