// Package plain saves and restores the state of a component, which is a pointer to plain data.
package plain

import (
	"bytes"
	"encoding/gob"
	"reflect"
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
