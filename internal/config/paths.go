package config

import (
	"iter"
	"reflect"
	"strings"
)

// Paths gives each path that the settings hold, with its key: of those that have
// the tag "output", or of the others.
func Paths(settings any, outputs bool) iter.Seq2[string, string] {
	return func(yield func(key, path string) bool) {
		for _, f := range fieldsOf(reflect.ValueOf(settings).Elem()) {
			if _, output := f.tag.Lookup("output"); output != outputs || f.tag.Get("as") != "path" && f.tag.Get("as") != "card" {
				continue
			}
			paths, _ := f.value.Interface().([]string)
			if path, ok := f.value.Interface().(string); ok && path != "" {
				paths = []string{path}
			}
			key, _, _ := strings.Cut(f.tag.Get("key"), ",")
			for _, path := range paths {
				if !yield(key, path) {
					return
				}
			}
		}
	}
}
