package farm

import (
	"bufio"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// journalHeader is the first line of a journal. Each other line is an entry, in JSON.
const journalHeader = "riser journal 1\n"

// An entry is a job's outcome, or else the start of a run.
type entry struct {
	Index   int             `json:"index,omitempty"`
	Job     string          `json:"job,omitempty"` // a digest of the job and the program
	Outcome json.RawMessage `json:"outcome,omitempty"`

	Folder string `json:"folder,omitempty"` // of a run's farm
	Slurm  bool   `json:"slurm,omitempty"`
}

// A journal with no file keeps nothing.
type journal struct {
	file   *os.File
	digest func(index int) string
	done   []uint64 // a bit for each index
}

// openJournal hands the outcomes that still stand to the plan.
func openJournal[T any](f *Farm, plan Plan[T], notice func(string)) (*journal, error) {
	if plan.Journal == "" {
		return new(journal), nil
	}
	program, err := os.Stat(f.settings.Program)
	if err != nil {
		return nil, err
	}
	j := &journal{done: make([]uint64, plan.Count/64+1), digest: func(index int) string {
		job := plan.Job(index)
		sum := sha256.Sum256(fmt.Appendf(nil, "%d %d %q %d %q", program.Size(), program.ModTime().Unix(), job.Args, job.Limit, job.Inputs))
		return fmt.Sprintf("%x", sum[:12])
	}}
	if j.file, err = os.OpenFile(plan.Journal, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666); err != nil {
		return nil, fmt.Errorf("cannot keep a journal: %w", err)
	}
	resumed := 0
	err = j.read(func(e entry) error {
		var outcome T
		if e.Folder != "" && e.Folder != f.folder {
			clearAway(e)
		}
		if e.Index < 0 || e.Index >= plan.Count || !plan.Shard.Has(e.Index) || j.has(e.Index) || e.Job != j.digest(e.Index) {
			return nil
		}
		if err := json.Unmarshal(e.Outcome, &outcome); err != nil {
			return fmt.Errorf("%s is damaged; remove it to start afresh: %w", plan.Journal, err)
		}
		j.done[e.Index/64] |= 1 << (e.Index % 64)
		resumed++
		return plan.Done(e.Index, outcome)
	})
	if err == nil {
		err = j.write(entry{Folder: f.folder, Slurm: f.settings.Executor == "slurm"})
	}
	if err != nil {
		j.close()
		return nil, err
	}
	if resumed > 0 {
		notice(fmt.Sprintf("resuming from %s, which has %d of %d done", plan.Journal, resumed, plan.Shard.Size(plan.Count)))
	}
	return j, nil
}

// clearAway ends what a run that was killed has left behind.
func clearAway(run entry) {
	info, err := os.Lstat(run.Folder)
	if err != nil || !info.IsDir() || !strings.HasPrefix(filepath.Base(run.Folder), folderPrefix) {
		return
	}
	if run.Slurm {
		_ = cancelArrays(run.Folder)
	}
	_ = os.RemoveAll(run.Folder)
}

// read takes the file for this run alone, and drops a last line that was cut short.
func (j *journal) read(take func(entry) error) error {
	if info, err := j.file.Stat(); err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("cannot keep a journal in %s: it is no plain file", j.file.Name())
	}
	if isTaken(j.file) {
		return fmt.Errorf("another run is using the journal %s", j.file.Name())
	}
	lines := bufio.NewReader(j.file)
	switch header, _ := lines.Peek(len(journalHeader)); string(header) {
	case "":
		_, err := j.file.WriteString(journalHeader)
		return err
	case journalHeader:
	default:
		return fmt.Errorf("%s is not a journal that this riser can read; remove it, or name another", j.file.Name())
	}
	for whole := int64(0); ; {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return j.file.Truncate(whole)
		} else if err != nil {
			return err
		}
		whole += int64(len(line))
		if e := (entry{}); json.Unmarshal(line, &e) == nil {
			if err := take(e); err != nil {
				return err
			}
		}
	}
}

func (j *journal) has(index int) bool { return j.file != nil && j.done[index/64]>>(index%64)&1 != 0 }

func (j *journal) add(index int, outcome any) error {
	if j.file == nil {
		return nil
	}
	data, err := json.Marshal(outcome)
	if err != nil {
		return err
	}
	return j.write(entry{Index: index, Job: j.digest(index), Outcome: data})
}

func (j *journal) write(e entry) error {
	if err := json.NewEncoder(j.file).Encode(e); err != nil {
		return fmt.Errorf("cannot keep the journal: %w", err)
	}
	return nil
}

func (j *journal) close() {
	if j.file != nil {
		_ = j.file.Close()
	}
}
