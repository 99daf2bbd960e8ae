package suite

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/riser-sim/riser/cosim/internal/farm"
	"github.com/riser-sim/riser/cosim/internal/report"
	"github.com/riser-sim/riser/internal/outfile"
)

// keptText is how much of the end of a failed test's console, and of its messages, reports hold.
const keptText = 64 << 10

// The files that a job leaves in its folder.
const (
	outcomeFile = "outcome.json"
	summaryFile = "summary.json"
)

// An outcome is what a job says of its test.
type outcome struct {
	report.Result
	Window window       `json:"window"`
	Drawn  *report.Wave `json:"drawn,omitempty"`
}

var runtimeDump = regexp.MustCompile(`(?m)^(goroutine \d+|runtime stack:)`)

// judge reads a job's outcome, or makes one for a job that came to none.
func judge(it *item, exit farm.Exit, verbose bool) (o outcome) {
	data, err := os.ReadFile(filepath.Join(exit.Folder, outcomeFile))
	if err == nil {
		err = json.Unmarshal(data, &o)
	}
	switch {
	case exit.Lost != "":
		o.Verdict, o.Message = report.Broken, "its job was lost each time: "+exit.Lost
	case exit.TimedOut && o.Verdict == "":
		o.Verdict, o.Message = report.Failed, fmt.Sprintf(`it ran out of wall time, %v; its key "wall-timeout" gives it more`, it.limit)
		if o.Digest = ""; o.Picoseconds > 0 {
			o.Message = fmt.Sprintf("at %v, %s", o.Time(), o.Message)
		}
	case err != nil || o.Verdict == "":
		o.Verdict, o.Message = report.Broken, fmt.Sprintf("riser crashed while it ran the test (exit status %d)", exit.Status)
	}
	if o.WallSeconds = exit.Wall.Seconds(); verbose || o.Verdict.Bad() {
		o.Console, o.Log = endOf(exit.Stdout(), 0), endOf(exit.Stderr(), dumpAt(exit))
	}
	if exit.TimedOut {
		o.Log = strings.TrimSuffix(o.Log, "riser: interrupted\n")
	}
	return o
}

// dumpAt returns where the Go runtime's dump of a crashed job starts, or 0.
func dumpAt(exit farm.Exit) int64 {
	if exit.Status == 0 {
		return 0
	}
	file, err := os.Open(exit.Stderr())
	if err != nil {
		return 0
	}
	defer func() { _ = file.Close() }()
	if at := runtimeDump.FindReaderIndex(bufio.NewReader(file)); at != nil {
		return int64(max(at[0], 1))
	}
	return 0
}

// endOf returns the last lines of a file, or of its first bytes if their number is given.
func endOf(path string, size int64) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	if size == 0 {
		size, _ = file.Seek(0, io.SeekEnd)
	}
	from := max(size-keptText, 0)
	data, _ := io.ReadAll(io.NewSectionReader(file, from, size-from))
	if from > 0 {
		cut := bytes.IndexByte(data[:len(data)/2], '\n') + 1
		data = fmt.Appendf(nil, "[%d bytes before this are left out]\n%s", from+int64(cut), data[cut:])
	}
	return report.Printable(string(data))
}

// keep copies a job's files to a folder that is named for its test.
func keep(folder string, it *item, exit farm.Exit) error {
	for part := range strings.SplitSeq(nameOf(it.path, ""), "/") {
		if part != "" {
			folder = filepath.Join(folder, fileName(part))
		}
	}
	if label := it.label(); label != "" {
		folder = filepath.Join(folder, fileName(label))
	}
	return cmp.Or(
		copyFile(filepath.Join(folder, "console.txt"), exit.Stdout()),
		copyFile(filepath.Join(folder, "log.txt"), exit.Stderr()),
		copyFile(filepath.Join(folder, summaryFile), filepath.Join(exit.Folder, summaryFile)))
}

// copyFile removes the copy of a file that does not exist.
func copyFile(to, from string) error {
	source, err := os.Open(from)
	if errors.Is(err, os.ErrNotExist) {
		_ = os.Remove(to)
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	file, err := createWithFolder(to)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := io.Copy(file, source); err != nil {
		return fmt.Errorf("cannot write %s: %w", to, err)
	}
	return file.Commit()
}

func createWithFolder(path string) (*outfile.File, error) {
	_ = os.MkdirAll(filepath.Dir(path), 0o777) // Create says what is wrong
	return outfile.Create(path)
}
