package plain

import (
	"errors"
	"slices"
)

// A Group is the states of several parts, as one.
type Group []any

type member struct {
	Shape string
	Data  []byte
}

// GobEncode implements [gob.GobEncoder].
func (g *Group) GobEncode() (data []byte, err error) {
	members := make([]member, len(*g))
	for i, state := range *g {
		if members[i].Data, err = Marshal(state); err != nil {
			return nil, err
		}
		members[i].Shape = Shape(state)
	}
	return Marshal(&members)
}

// GobDecode implements [gob.GobDecoder].
func (g *Group) GobDecode(data []byte) error {
	var members []member
	if err := Unmarshal(data, &members); err != nil {
		return err
	}
	if !slices.EqualFunc(members, *g, func(m member, state any) bool { return m.Shape == Shape(state) }) {
		return errors.New("it is the state of other parts")
	}
	for i, state := range *g {
		if err := Unmarshal(members[i].Data, state); err != nil {
			return err
		}
	}
	return nil
}
