package config

import (
	"reflect"
	"slices"
	"strings"
)

// A field is one setting of a struct.
type field struct {
	keys  []string
	tag   reflect.StructTag
	value reflect.Value
}

// fieldsOf lists the settings of a struct, those of embedded structs too.
func fieldsOf(s reflect.Value) []field {
	var fields []field
	for _, f := range reflect.VisibleFields(s.Type()) {
		if keys, ok := f.Tag.Lookup("key"); ok {
			fields = append(fields, field{strings.Split(keys, ","), f.Tag, s.FieldByIndex(f.Index)})
		}
	}
	return fields
}

func find(fields []field, key string) int {
	return slices.IndexFunc(fields, func(f field) bool { return slices.Contains(f.keys, key) })
}

func keysOf(fields []field) []string {
	var keys []string
	for _, f := range fields {
		keys = append(keys, f.keys...)
	}
	return keys
}

func (f field) repeats() bool {
	return f.value.Kind() == reflect.Slice || f.value.Kind() == reflect.Map
}

func canonical(key string) string { return strings.ReplaceAll(strings.ToLower(key), "_", "-") }
