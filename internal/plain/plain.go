// Package plain saves and restores the state of a component, which is a pointer to plain data.
package plain

import (
	"bytes"
	"encoding/gob"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Marshal encodes what state points to. A nil state is no bytes.
func Marshal(state any) ([]byte, error) {
	if isEmpty(state) {
		return nil, nil
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(state)
	return data.Bytes(), err
}

// Unmarshal replaces what state points to. Fields that the data lacks become zero.
func Unmarshal(data []byte, state any) error {
	if isEmpty(state) {
		return nil
	}
	if _, custom := state.(gob.GobDecoder); !custom {
		reflect.ValueOf(state).Elem().SetZero() // gob leaves zeros out
	}
	return gob.NewDecoder(bytes.NewReader(data)).Decode(state)
}

func isEmpty(state any) bool { return state == nil || reflect.TypeOf(state).Elem().Size() == 0 }

// Shape describes the type of a state, so that one that has changed is noticed.
func Shape(state any) string {
	if _, custom := state.(gob.GobDecoder); custom || state == nil {
		return "own"
	}
	return shape(reflect.TypeOf(state), nil)
}

func shape(t reflect.Type, within []reflect.Type) string {
	if slices.Contains(within, t) {
		return t.Name()
	}
	within = append(within, t)
	switch t.Kind() {
	case reflect.Struct:
		var fields []string
		for f := range t.Fields() {
			fields = append(fields, f.Name+" "+shape(f.Type, within))
		}
		return "{" + strings.Join(fields, ",") + "}"
	case reflect.Array:
		return "[" + strconv.Itoa(t.Len()) + "]" + shape(t.Elem(), within)
	case reflect.Map:
		return "[" + shape(t.Key(), within) + "]" + shape(t.Elem(), within)
	case reflect.Slice, reflect.Pointer:
		return "[]" + shape(t.Elem(), within)
	}
	return t.Kind().String()
}
