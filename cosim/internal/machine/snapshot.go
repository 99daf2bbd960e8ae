package machine

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/record"
	"github.com/riser-sim/riser/cosim/internal/snapshot"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/config"
)

// saved is the tag of the options that make a machine, which a snapshot keeps.
const saved = "saved"

// errStale says that a snapshot's state is laid out by another version of riser.
var errStale = errors.New("the state is another version's")

// state is what a snapshot holds before the board's own.
type state struct {
	Recorder record.State
	Cards    []rosterCard
	Design   []byte
	Features []featureState
}

// SaveAt has the run write a snapshot, in place of any that its options ask for.
func (m *Machine) SaveAt(at bus.Time, path string) { m.options.SaveAt, m.options.Save = &at, path }

// save writes a snapshot, between two runs of the board.
func (m *Machine) save(path string) error {
	m.joint.Sync()
	settings, err := json.Marshal(config.Encode(&m.described, saved, filepath.Dir(path), card.Shipped()))
	if err != nil {
		return err
	}
	files, err := guestDigests(m.options)
	if err != nil {
		return err
	}
	for key, digest := range m.absent {
		files[key] = digest
	}
	header := snapshot.Header{
		Settings: settings, Files: files, Sources: m.identity.sources, System: m.identity.system, Version: version(),
		History: append(slices.Clone(m.history), snapshot.Part{Steps: m.options.Steps, Continues: m.continues, Faults: m.options.Faults, Until: m.board.Now()}),
		Time:    m.board.Now(), Digest: m.recorder.Mark(m.board.Processor()),
	}
	var design bytes.Buffer
	if err := m.sim.Save(&design); err != nil {
		return err
	}
	features, err := m.saveFeatures()
	if err != nil {
		return err
	}
	return snapshot.Write(path, header, func(w io.Writer) error {
		if err := gob.NewEncoder(w).Encode(state{m.recorder.State(), m.cards.list, design.Bytes(), features}); err != nil {
			return err
		}
		return m.board.Save(w)
	})
}

// restore builds the machine of a snapshot, as it was when that was saved.
func restore(ctx context.Context, options Options) (*Machine, error) {
	file, err := snapshot.Open(options.Restore)
	if err != nil {
		return nil, classify(err, BadInput)
	}
	defer func() { _ = file.Close() }()
	attempt := func(finish func(*Machine) error) (*Machine, error) {
		m := newMachine(options)
		return m, m.prepare(func() error {
			err := m.inherit(file.Header)
			if err != nil {
				return m.refuse(err)
			}
			return finish(m)
		})
	}
	m, err := attempt(func(m *Machine) error { return m.load(ctx, file) })
	if errors.Is(err, errStale) {
		m, err = attempt(func(m *Machine) error { return m.replay(ctx, file.Header) })
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Machine) refuse(reason error) error {
	return fmt.Errorf("cannot restore %s: %w", m.options.Restore, reason)
}

// inherit takes from a snapshot the options that the user left out, and compares the others.
func (m *Machine) inherit(h snapshot.Header) error {
	var theirs Options
	file, err := config.Parse(m.options.Restore, h.Settings)
	if err == nil {
		file.Names = card.Shipped()
		err = file.Decode(&theirs)
	}
	if err != nil {
		return err
	}
	o, given := &m.options, m.options
	config.Inherit(o, &theirs, saved)
	m.described, m.hasGuest, m.unnamedCards = *o, hasGuest(theirs), given.Cards == nil
	switch {
	case memoryOf(*o) != memoryOf(theirs):
		return fmt.Errorf("it was made with %d MiB of memory", memoryOf(theirs)>>20)
	case o.Append != theirs.Append:
		return fmt.Errorf("its kernel was started with the command line %q", theirs.Append)
	case o.Timeout != 0 && o.Timeout <= h.Time:
		return fmt.Errorf("it was saved at %v, and the timeout, which counts from power-on, is %v", h.Time, o.Timeout)
	case o.SaveAt != nil && *o.SaveAt < h.Time:
		return fmt.Errorf("it was saved at %v, which is after --save-at", h.Time)
	}
	// A kernel that has been loaded is needed again only after a reset.
	if _, err := os.Stat(o.Kernel); err != nil && given.Kernel == "" && o.Kernel != "" {
		o.Kernel, o.Initrd, o.Share, o.Append = "", "", "", ""
		m.absent = map[string]string{"kernel": h.Files["kernel"], "initrd": h.Files["initrd"], "share": h.Files["share"]}
	}
	files, err := guestDigests(*o)
	for _, key := range guestKeys {
		if _, isAbsent := m.absent[key]; err == nil && !isAbsent && files[key] != h.Files[key] {
			err = fmt.Errorf("it was made with another %s", key)
		}
	}
	return err
}

// rebuild builds the machine, and refuses VHDL other than the snapshot's.
func (m *Machine) rebuild(ctx context.Context, h snapshot.Header) error {
	if err := m.build(ctx); err != nil {
		return err
	}
	switch {
	case m.identity.sources != h.Sources:
		return m.refuse(errors.New("it was made with other VHDL"))
	case m.identity.system != h.System && h.Version == version():
		return m.refuse(errors.New("it was made with other VHDL: its cards, their order, their generics or their wiring differ"))
	}
	return nil
}

func (m *Machine) load(ctx context.Context, file *snapshot.File) error {
	if file.Version != version() {
		return errStale
	}
	if err := m.rebuild(ctx, file.Header); err != nil {
		return err
	}
	var s state
	if err := gob.NewDecoder(file.State).Decode(&s); err != nil {
		return m.refuse(err)
	}
	if m.sim.Restore(bytes.NewReader(s.Design)) != nil {
		return errStale
	}
	if err := m.board.Restore(file.State); errors.Is(err, bus.ErrOtherBoard) {
		return errStale
	} else if err = cmp.Or(err, m.recorder.Restore(s.Recorder), m.user.Restored(), m.restoreFeatures(s.Features)); err != nil {
		return m.refuse(err)
	}
	m.cards.list = s.Cards
	return m.goOn(file.History)
}

// replay reaches a snapshot's state by running its history again.
func (m *Machine) replay(ctx context.Context, h snapshot.Header) error {
	if m.absent != nil {
		return m.refuse(errors.New("it was saved by another version of riser, so its run must be repeated: give its --kernel"))
	}
	fmt.Fprintf(m.log, "riser: %s was saved by another version of riser, so its first %v are run again; save it anew to spare that\n", m.options.Restore, h.Time)
	m.options.WaveFrom = max(m.options.WaveFrom, h.Time)
	if err := m.rebuild(ctx, h); err != nil {
		return err
	}
	m.muted, m.user.Muted = true, true
	for _, part := range h.History {
		if err := cmp.Or(m.user.Check(part.Steps), m.user.CheckFaults(part.Faults)); err != nil {
			return m.refuse(err)
		}
		if !part.Continues {
			m.user.Begin(part.Steps)
		}
		if err := m.user.Schedule(part.Faults); err != nil {
			return m.refuse(err)
		}
		if ended, err := m.runUntil(ctx, part.Until); isCancellation(err) {
			return err
		} else if ended {
			return m.refuse(fmt.Errorf("the repeated run ended at %v: %s", m.board.Now(), cmp.Or(err, errors.New("the guest passed")).Error()))
		}
	}
	m.muted, m.user.Muted = false, false
	if m.recorder.Mark(m.board.Processor()) != h.Digest {
		return m.refuse(errors.New("the repeated run has another digest: its cards, their generics or its plugins differ"))
	}
	return m.goOn(h.History)
}

// goOn starts this run's steps and faults, but for those that the snapshot was saved in the middle of.
func (m *Machine) goOn(history []snapshot.Part) error {
	o, last := &m.options, history[len(history)-1]
	m.history = history
	if m.continues = fmt.Sprint(last.Steps) == fmt.Sprint(o.Steps); m.continues {
		m.user.Continue(o.Steps)
	} else {
		m.user.Begin(o.Steps)
	}
	o.Faults = slices.DeleteFunc(slices.Clone(o.Faults), func(f user.Fault) bool {
		return slices.ContainsFunc(history, func(p snapshot.Part) bool {
			return slices.ContainsFunc(p.Faults, func(old user.Fault) bool { return old.String() == f.String() })
		})
	})
	return m.user.Schedule(o.Faults)
}
