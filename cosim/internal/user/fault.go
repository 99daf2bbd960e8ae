package user

import "errors"

// A Fault is what a step injects.
type Fault struct {
	Signal string `key:"signal" json:"signal,omitempty"`
	Stuck  string `key:"stuck" json:"stuck,omitempty"`
}

func (f *Fault) fault() error {
	if f.Signal == "" || f.Stuck == "" {
		return errors.New(`give "signal" and "stuck"`)
	}
	return nil
}

func (u *User) checkFault(f *Fault) error {
	_, _, err := u.lookUp(f.Signal, f.Stuck)
	return err
}

func (u *User) inject(f *Fault) error { return u.set(f.Signal, f.Stuck) }
