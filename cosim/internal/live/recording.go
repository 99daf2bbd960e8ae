package live

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/text"
)

const (
	magic            = "riser-recording"
	formatVersion    = 1
	maxRecordingSize = 1 << 30
)

// A Recording is all that the outside did to a run. Its file is text, with a line
// for each event that starts with the time in picoseconds:
//
//	riser-recording 1
//	0 start
//	0 with "kernel" "5f1e..."      a digest of each part of the machine
//	4000000000 pace 2000           the time of an instruction from now on
//	9000000000 in "console" "ls\r" what came on a line
//	9500000000 out "codec" "c 1\n" what was sent to a device
//	9700000000 wall 10000000000    the wall clock, at an output of a DEVS model
//	12000000000 end "v1-..." ""    the digest; "stop", and any failure, if the outside ended the run
type Recording struct {
	path    string
	start   bus.Time
	machine map[string]string
	inputs  []event // pace and received
	outputs []event
	walls   []event
	last    event
}

// The kinds of event.
const (
	start    = "start"
	with     = "with"
	pace     = "pace"
	received = "in"
	sent     = "out"
	wall     = "wall"
	end      = "end"
	stop     = "stop"
)

type event struct {
	at         bus.Time
	kind       string
	step       bus.Time
	name, data string
}

func (e event) write(w io.Writer) {
	switch fmt.Fprint(w, int64(e.at), " ", e.kind); e.kind {
	case start:
		fmt.Fprintln(w)
	case pace, wall:
		fmt.Fprintln(w, "", int64(e.step))
	default:
		fmt.Fprintf(w, " %+q %+q\n", e.name, e.data)
	}
}

func parseEvent(line string) (e event, err error) {
	reader := strings.NewReader(line)
	if _, err := fmt.Fscan(reader, &e.at, &e.kind); err != nil || e.at < 0 {
		return e, errors.New("a line starts with a time in picoseconds and a kind of event")
	}
	switch e.kind {
	case start:
	case pace, wall:
		if _, err := fmt.Fscan(reader, &e.step); err != nil || e.step < 1 {
			return e, fmt.Errorf("%s needs a time in picoseconds", e.kind)
		}
	case with, received, sent, end, stop:
		if _, err := fmt.Fscanf(reader, " %q %q", &e.name, &e.data); err != nil {
			return e, fmt.Errorf("%s needs two quoted strings", e.kind)
		}
	default:
		return e, fmt.Errorf("%.20q is no kind of event", e.kind)
	}
	if reader.Len() > 0 {
		return e, errors.New("there is more on the line than its event")
	}
	return e, nil
}

func writeHeader(w io.Writer, at bus.Time, machine map[string]string) {
	fmt.Fprintln(w, magic, formatVersion)
	event{at: at, kind: start}.write(w)
	for _, part := range slices.Sorted(maps.Keys(machine)) {
		event{at: at, kind: with, name: part, data: machine[part]}.write(w)
	}
}

// ReadRecording reads and checks a whole file.
func ReadRecording(path string) (*Recording, error) {
	data, err := readLimited(path)
	if err != nil {
		return nil, fmt.Errorf("cannot replay %s: %w", path, err)
	}
	header, body, _ := strings.Cut(string(text.Decode(data)), "\n")
	var version int
	if _, err := fmt.Sscanf(header, magic+" %d", &version); err != nil {
		return nil, fmt.Errorf("cannot replay %s: it is not a file that --record wrote", path)
	} else if version != formatVersion {
		return nil, fmt.Errorf("cannot replay %s: it has format %d, and this riser reads format %d", path, version, formatVersion)
	}
	r, number := &Recording{path: path, machine: map[string]string{}}, 1
	for line := range strings.Lines(body) {
		if number, line = number+1, strings.TrimSpace(line); line != "" {
			if err := r.add(line); err != nil {
				return nil, fmt.Errorf("%s:%d:1: error: %w", path, number, err)
			}
		}
	}
	if r.last.kind == "" {
		return nil, fmt.Errorf("cannot replay %s: it is cut short after line %d", path, number)
	}
	return r, nil
}

func readLimited(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, errors.Unwrap(err)
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a file")
	case info.Size() > maxRecordingSize:
		return nil, fmt.Errorf("it is larger than %d GiB", maxRecordingSize>>30)
	}
	return os.ReadFile(path)
}

func (r *Recording) add(line string) error {
	e, err := parseEvent(line)
	switch {
	case err != nil:
		return err
	case r.last.kind != "":
		return errors.New("the recording has ended before this line")
	case e.kind == start:
		r.start = e.at
	case e.kind == with:
		r.machine[e.name] = e.data
	case e.kind == sent:
		r.outputs = append(r.outputs, e)
	case e.kind == wall:
		r.walls = append(r.walls, e)
	case len(r.inputs) > 0 && e.at < r.inputs[len(r.inputs)-1].at:
		return fmt.Errorf("its time, %v, is before that of an earlier line", e.at)
	case e.kind == end || e.kind == stop:
		r.last = e
	default:
		r.inputs = append(r.inputs, e)
	}
	return nil
}
