package suite

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/record"
	"github.com/riser-sim/riser/cosim/internal/report"
	"github.com/riser-sim/riser/internal/config"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/internal/text"
)

// recordingVersion is the newest format of recorded results.
const recordingVersion = 1

// recordingPaths are the files of a test's recorded result. The header is written last.
type recordingPaths struct{ header, console, trace string }

func recordingOf(t *test) recordingPaths {
	base := filepath.Join(stem(t.path)+".recorded", fileName(cmp.Or(t.label, "result")))
	return recordingPaths{base + ".yaml", base + ".console", base + ".trace.gz"}
}

type header struct {
	Version int      `key:"version"`
	Digest  string   `key:"digest"`
	Time    bus.Time `key:"time"`
}

func readHeader(path string) (h header, err error) {
	file, err := config.Read(path)
	if err == nil {
		err = cmp.Or(file.CheckVersion(recordingVersion), file.Decode(&h))
	}
	if err == nil && h.Digest == "" {
		err = fmt.Errorf("%s has no digest; --update records it again", path)
	}
	return h, err
}

// A recording is written, or compared with, as a test runs.
type recording interface {
	// take is given each event, once the history has it.
	take(record.Event, *history)

	// conclude has the last word on a test that has passed so far.
	conclude(*job)

	// difference describes the first transaction that differed, and before returns
	// the history up to it. Their zero values say that none did.
	difference() string
	before() *history

	close()
}

func (j *job) openRecording() (recording, error) {
	paths := recordingOf(j.test)
	_, err := os.Stat(paths.header)
	switch {
	case j.Snapshot:
		return unrecorded{}, nil
	case j.Update:
		return newWriter(paths, filepath.Join(j.folder, "trace.gz"))
	case errors.Is(err, os.ErrNotExist):
		_, err := os.Stat(filepath.Dir(paths.header))
		return unrecorded{othersAre: err == nil}, nil
	}
	return newComparer(paths)
}

type unrecorded struct{ othersAre bool }

func (unrecorded) take(record.Event, *history) {}
func (unrecorded) difference() string          { return "" }
func (unrecorded) before() *history            { return nil }
func (unrecorded) close()                      {}

func (u unrecorded) conclude(j *job) {
	if u.othersAre {
		j.Message = "not recorded yet"
	}
}

// A writer keeps the trace in the job's folder until the test has passed.
type writer struct {
	unrecorded
	paths   recordingPaths
	scratch string
	file    *outfile.File
	packed  *gzip.Writer
	line    []byte
}

func newWriter(paths recordingPaths, scratch string) (recording, error) {
	file, err := outfile.Create(scratch)
	if err != nil {
		return nil, err
	}
	return &writer{paths: paths, scratch: scratch, file: file, packed: gzip.NewWriter(file)}, nil
}

func (w *writer) take(e record.Event, _ *history) {
	w.line = e.AppendLine(w.line[:0])
	_, _ = w.packed.Write(w.line) // Close returns the error
}

func (w *writer) close() { w.file.Discard() }

func (w *writer) conclude(j *job) {
	if j.Digest == "" { // it expects the machine to be refused
		return
	}
	old, _ := readHeader(w.paths.header)
	if err := w.store(j, old); err != nil {
		j.invalid(err)
	}
}

func (w *writer) store(j *job, old header) error {
	// Files that are right are left alone, since another compressor would give the trace other bytes.
	if old.Digest == j.Digest && isWhole(w.paths.trace) {
		if difference, err := compareConsoles(w.paths.console, j.consolePath()); err == nil && difference == "" {
			return nil
		}
	}
	if err := cmp.Or(w.packed.Close(), w.file.Commit()); err != nil {
		return err
	}
	if err := cmp.Or(copyFile(w.paths.trace, w.scratch), copyFile(w.paths.console, j.consolePath())); err != nil {
		return err
	}
	if j.Message = "recorded"; old.Digest != "" {
		j.Message = "recorded anew"
	}
	const form = "# Written by \"riser test --update\".\nversion: %d\ndigest: %s\ntime: %v\n"
	return outfile.WriteFile(w.paths.header, fmt.Appendf(nil, form, recordingVersion, j.Digest, j.Time()))
}

func isWhole(trace string) bool {
	lines, closer, err := openTrace(trace)
	if err == nil {
		defer func() { _ = closer.Close() }()
		_, err = io.Copy(io.Discard, lines)
	}
	return err == nil
}

func openTrace(path string) (*bufio.Reader, io.Closer, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, errors.Unwrap(err)
	}
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		_ = file.Close()
		return nil, nil, err
	}
	return bufio.NewReader(unpacked), file, nil
}

// A comparer follows the recorded trace until the run leaves it. The digest and
// the console decide; the trace only explains, so a test can do without it.
type comparer struct {
	paths  recordingPaths
	header header
	lines  *bufio.Reader
	file   io.Closer
	unread error // why the trace is of no use
	line   []byte
	count  int
	first  string
	leadUp *history
}

func newComparer(paths recordingPaths) (recording, error) {
	h, err := readHeader(paths.header)
	c := &comparer{paths: paths, header: h}
	if err == nil {
		c.lines, c.file, c.unread = openTrace(paths.trace)
	}
	return c, err
}

func (c *comparer) close() {
	if c.file != nil {
		_ = c.file.Close()
	}
}

func (c *comparer) take(e record.Event, h *history) {
	if c.first == "" && c.unread == nil {
		if c.line = e.AppendLine(c.line[:0]); !c.compare(c.line, e.Start) {
			c.leadUp = h.clone()
		}
	}
}

// compare holds the next recorded line against one of this run, which is empty at its end.
func (c *comparer) compare(line []byte, at bus.Time) (same bool) {
	recorded, err := c.lines.ReadSlice('\n')
	if c.count++; err != nil && !errors.Is(err, io.EOF) {
		c.unread = err
		return true
	}
	if record.SameLine(recorded, line) {
		return true
	}
	if then, err := record.TimeOf(recorded); err == nil {
		at = min(at, then)
	}
	show := func(line []byte) string { return cmp.Or(string(bytes.TrimSpace(line)), "the end of the run") }
	c.first = fmt.Sprintf("at %v, transaction %d is the first that differs from the recorded result:\n  recorded: %s\n  this run: %s",
		at, c.count, show(recorded), show(line))
	return false
}

func (c *comparer) before() *history { return c.leadUp }

func (c *comparer) difference() string { return c.first }

func (c *comparer) conclude(j *job) {
	console, err := compareConsoles(c.paths.console, j.consolePath())
	if err != nil {
		j.invalid(err)
		return
	}
	if j.Digest == c.header.Digest && console == "" {
		j.Message = "as recorded"
		return
	}
	var reasons []string
	if j.Digest != c.header.Digest {
		reasons = append(reasons, c.explain(j.Time()), fmt.Sprintf("the digest is %s, and %s has %s", j.Digest, c.paths.header, c.header.Digest))
	}
	if j.Digest != c.header.Digest && j.test.Restore != "" {
		reasons = append(reasons, "transactions are compared from the snapshot on, and the cause may lie before it")
	}
	if console != "" {
		reasons = append(reasons, console)
	}
	j.fail(strings.Join(append(reasons, "if the change is meant, record it with --update"), "\n"))
}

// explain says where a run that has another digest left the recorded one.
func (c *comparer) explain(end bus.Time) string {
	if c.first == "" && c.unread == nil {
		c.compare(nil, bus.Never)
	}
	switch {
	case c.first != "":
		return c.first
	case c.unread != nil:
		return fmt.Sprintf("the run differs from the recorded result, and %s cannot show where: %v", c.paths.trace, c.unread)
	}
	return fmt.Sprintf("every transaction is as recorded, but the final registers or memory differ; the run ended at %v, and the recorded one at %v", end, c.header.Time)
}

// maxConsole is the size of the largest console that is compared.
const maxConsole = 256 << 20

// compareConsoles describes the first line at which a console leaves the expected one. Line ends may differ.
func compareConsoles(expectedPath, path string) (string, error) {
	expected, err := readConsole(expectedPath)
	if err != nil {
		return "", err
	}
	got, err := readConsole(path)
	if err != nil || bytes.Equal(expected, got) {
		return "", err
	}
	at := 0
	for at < min(len(expected), len(got)) && expected[at] == got[at] {
		at++
	}
	start := bytes.LastIndexByte(got[:at], '\n') + 1
	show := func(console []byte) string {
		const columns = 200
		from := max(start, at-columns/2)
		if from == len(console) {
			return "the end"
		}
		line, _, whole := bytes.Cut(console[from:min(from+columns, len(console))], []byte("\n"))
		if !whole && from+len(line) == len(console) {
			return report.Printable(string(line)) + "  (with no line end)"
		}
		return report.Printable(string(line))
	}
	return fmt.Sprintf("the console differs from %s at line %d:\n  expected: %s\n  this run: %s",
		expectedPath, bytes.Count(got[:at], []byte("\n"))+1, show(expected), show(got)), nil
}

func readConsole(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxConsole+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) > maxConsole:
		return nil, fmt.Errorf("a console of more than %d MiB cannot be compared", maxConsole>>20)
	}
	return text.Decode(data), nil
}
