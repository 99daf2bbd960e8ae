package user

import (
	"errors"
	"fmt"

	"github.com/riser-sim/riser/bus"
)

const (
	// chunkWords is the width of the port that carries a step's text, three characters a word.
	chunkWords = 32

	maxStepText = 1 << 20
)

// A script takes steps from the procedures of riser.user, which send each as the
// text that [Parse] reads, a chunk at a time.
type script struct {
	user *User
	step *Step

	text      []*bus.Pin[int32]
	last      *bus.Pin[bool]
	taken     *bus.Pin[bool]
	low, high *bus.Pin[int32]
	state     struct {
		Text  []byte
		Whole bool
		Taken bool
	}
}

// ScriptModel returns the native half of the entity riser.user_link.
func (u *User) ScriptModel() bus.Model {
	return bus.Model{
		Name: "user_steps",
		Doc:  "Part of user_link.",
		Ports: []bus.Port{
			{Name: "text", Kind: bus.Integer, Width: chunkWords}, {Name: "last", Kind: bus.Boolean}, {Name: "sent", Kind: bus.Boolean},
			{Name: "taken", Kind: bus.Boolean, Mode: bus.Out}, {Name: "low", Kind: bus.Integer, Mode: bus.Out}, {Name: "high", Kind: bus.Integer, Mode: bus.Out},
		},
		New: func(s *bus.Socket) (bus.Component, error) {
			if u.script != nil {
				return nil, errors.New("a machine has one user")
			}
			u.script = &script{
				user: u, text: bus.PinsOf[int32](s, "text"), last: bus.PinOf[bool](s, "last"),
				taken: bus.PinOf[bool](s, "taken"), low: bus.PinOf[int32](s, "low"), high: bus.PinOf[int32](s, "high"),
			}
			bus.PinOf[bool](s, "sent").OnChange(u.script.receive)
			return u.script, nil
		},
	}
}

// Scripted reports whether the steps come from VHDL.
func (u *User) Scripted() bool { return u.script != nil }

func (s *script) Reset() {}

func (s *script) State() any { return &s.state }

// receive takes a chunk. Each word has its count of characters above them.
func (s *script) receive(bool) {
	for _, pin := range s.text {
		word := pin.Get()
		for i := range word >> 24 & 3 {
			s.state.Text = append(s.state.Text, byte(word>>(8*i)))
		}
	}
	u := s.user
	if s.state.Whole = s.last.Get(); len(s.state.Text) > maxStepText {
		u.Board.Stop(Mistake{fmt.Errorf("step %d of the script is longer than %d bytes", u.state.Next+1, maxStepText)})
	} else if !s.state.Whole {
		s.acknowledge()
	} else if err := s.parse(); err != nil {
		u.Board.Stop(Mistake{err})
	} else {
		u.timer.After(0)
	}
}

func (s *script) parse() error {
	u := s.user
	step, err := Parse(fmt.Sprintf("step %d of the script", u.state.Next+1), string(s.state.Text))
	if err == nil {
		if err = u.lacks(&step); err != nil {
			return u.place(u.state.Next, &step, err)
		}
		s.step = &step
	}
	return err
}

func (s *script) restored() {
	if s.state.Whole {
		_ = s.parse() // it was parsed before it was saved
	}
}

// answer ends the present step.
func (s *script) answer() {
	s.step, s.state.Text, s.state.Whole = nil, nil, false
	s.low.Drive(int32(s.user.state.Value))
	s.high.Drive(int32(s.user.state.Value >> 32))
	s.acknowledge()
}

func (s *script) acknowledge() {
	s.state.Taken = !s.state.Taken
	s.taken.Drive(s.state.Taken)
}
