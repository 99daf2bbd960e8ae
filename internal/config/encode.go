package config

import (
	"encoding"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
)

// Encode returns those settings of a struct that are set and have a tag, as plain
// values by their keys. Paths are made relative to a folder. In JSON or YAML,
// in that folder, the result decodes to the same settings.
func Encode(settings any, tag, folder string, names []string) map[string]any {
	values := map[string]any{}
	for _, f := range fieldsOf(reflect.ValueOf(settings).Elem()) {
		if _, wanted := f.tag.Lookup(tag); wanted && !f.value.IsZero() {
			values[f.keys[0]] = encoder{f.tag.Get("as"), folder, names}.encode(f.value)
		}
	}
	return values
}

// Inherit copies each setting that has a tag and is not set from one struct to another of its type.
func Inherit(into, from any, tag string) {
	parents := fieldsOf(reflect.ValueOf(from).Elem())
	for i, f := range fieldsOf(reflect.ValueOf(into).Elem()) {
		if _, wanted := f.tag.Lookup(tag); wanted && f.value.IsZero() {
			f.value.Set(parents[i].value)
		}
	}
}

// Clear unsets each setting that has a tag.
func Clear(settings any, tag string) {
	for _, f := range fieldsOf(reflect.ValueOf(settings).Elem()) {
		if _, wanted := f.tag.Lookup(tag); wanted {
			f.value.SetZero()
		}
	}
}

type encoder struct {
	as, folder string
	names      []string
}

func (e encoder) encode(v reflect.Value) any {
	if _, isText := v.Interface().(fmt.Stringer); isText && reflect.PointerTo(v.Type()).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		return fmt.Sprint(v.Interface())
	}
	switch v.Kind() {
	case reflect.Pointer:
		return e.encode(v.Elem())
	case reflect.Slice:
		items := make([]any, v.Len())
		for i := range items {
			items[i] = e.encode(v.Index(i))
		}
		return items
	case reflect.Map:
		entries := map[string]any{}
		for key, value := range v.Seq2() {
			entries[key.String()] = e.encode(value)
		}
		return entries
	case reflect.String:
		return e.text(v.String())
	}
	if e.as == "size" {
		return fmt.Sprint(v.Interface(), "B")
	}
	return v.Interface()
}

func (e encoder) text(text string) string {
	if e.as != "path" && e.as != "card" || e.as == "card" && slices.Contains(e.names, strings.ToLower(text)) {
		return text
	}
	folder, _ := filepath.Abs(e.folder)
	path, _ := filepath.Abs(text)
	if relative, err := filepath.Rel(folder, path); err == nil {
		return "./" + filepath.ToSlash(relative)
	}
	return path
}
