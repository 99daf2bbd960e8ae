package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/cosim"
)

var suiteRuns = flag.Int("suite-runs", 2, "how often TestSuitesRepeatUnderLoad runs its suite")

// A project is a folder in which riser is run.
type project struct {
	*testing.T
	folder string
	env    []string
}

func newProject(t *testing.T, files map[string]string) *project {
	p := &project{T: t, folder: t.TempDir()}
	guest, err := os.ReadFile("../../systems/guests/built/edu.elf")
	require.NoError(t, err)
	p.write("edu.elf", string(guest))
	for name, text := range files {
		p.write(name, text)
	}
	return p
}

func (p *project) path(name string) string { return filepath.Join(p.folder, name) }

func (p *project) write(name, text string) {
	require.NoError(p, os.WriteFile(p.path(name), []byte(text), 0o666))
}

func (p *project) read(name string) string {
	data, err := os.ReadFile(p.path(name))
	require.NoError(p, err)
	return string(data)
}

// A process is a command that has started, and what it has printed so far.
type process struct {
	*exec.Cmd
	project *project
	mutex   sync.Mutex
	printed strings.Builder
}

func (r *process) Write(data []byte) (int, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.printed.Write(data)
}

func (r *process) output() string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.printed.String()
}

func (p *project) start(words ...string) *process {
	r := &process{Cmd: exec.Command(words[0], words[1:]...), project: p}
	r.Dir, r.Env, r.Stdout, r.Stderr, r.WaitDelay = p.folder, append(os.Environ(), p.env...), r, r, time.Second
	r.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	require.NoError(p, r.Start())
	p.Cleanup(func() {
		if r.ProcessState == nil {
			_ = r.Process.Kill()
			_ = r.Wait()
		}
	})
	return r
}

// ends waits for an exit status, and returns the output.
func (r *process) ends(status int) string {
	r.project.Helper()
	_ = r.Wait()
	require.Equal(r.project, status, r.ProcessState.ExitCode(), "%v:\n%s", r.Args, r.output())
	return r.output()
}

func (p *project) eventually(what string, holds func() bool) {
	p.Helper()
	for end := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		require.True(p, time.Now().Before(end), "waited in vain until %s", what)
	}
}

// verdicts returns the name, result and digest of each test in a file of --json.
func (p *project) verdicts(name string) (lines []string) {
	var file struct {
		Tests []struct{ Name, Result, Digest string }
	}
	require.NoError(p, json.Unmarshal([]byte(p.read(name)), &file))
	for _, test := range file.Tests {
		lines = append(lines, fmt.Sprint(test))
	}
	return lines
}

const (
	quickTest = "steps: [wait: 1us]\n"

	// The test that has this console does not end while the gate is shut.
	gatedTest = quickTest + "console: gate\n"
)

// shutGate returns a function that waits until a job is held at the gate, and opens it for later ones.
func (p *project) shutGate() (pass func() *os.File) {
	require.NoError(p, syscall.Mkfifo(p.path("gate"), 0o666))
	return func() (held *os.File) {
		p.eventually("a job came to the gate", func() bool {
			held, _ = os.OpenFile(p.path("gate"), os.O_WRONLY|syscall.O_NONBLOCK, 0)
			return held != nil
		})
		p.Cleanup(func() { _ = held.Close() })
		require.NoError(p, os.Remove(p.path("gate")))
		p.write("gate", "")
		return held
	}
}

// awaitEnd returns once the job that was held at a gate is gone.
func (p *project) awaitEnd(held *os.File) {
	p.eventually("the job ended", func() bool {
		_, err := held.WriteString("\r")
		return errors.Is(err, syscall.EPIPE)
	})
}

func TestAnInterruptedSuiteReportsAndResumes(t *testing.T) {
	for signal, status := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGKILL: -1} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			p := newProject(t, map[string]string{"a.test.yaml": quickTest, "b.test.yaml": quickTest, "c.test.yaml": gatedTest})
			command := strings.Fields("riser test -j 1 --journal journal --work-dir work --junit junit.xml")
			pass, first := p.shutGate(), p.start(command...)
			held := pass()
			assert.Contains(t, p.start(command...).ends(2), "another run is using the journal")
			require.NoError(t, first.Process.Signal(signal))
			first.ends(status)
			p.awaitEnd(held)
			if signal == syscall.SIGINT {
				assert.Contains(t, p.read("junit.xml"), `tests="3" failures="0" errors="0" skipped="1"`)
			}

			p.write("b.test.yaml", quickTest+"exit: 1\n")
			output := p.start(command...).ends(1)
			assert.Contains(t, output, "which has 1 of 3 done")
			assert.Contains(t, output, "2 passed, 1 failed")
			assert.NoFileExists(t, p.path("journal"))
			left, _ := os.ReadDir(p.path("work"))
			assert.Empty(t, left)
		})
	}
}

func TestShippedTestsPass(t *testing.T) {
	systems, err := filepath.Abs("../../systems")
	require.NoError(t, err)
	p := newProject(t, nil)
	p.start("riser", "test", systems, "--exclude-tag", "peer", "--keep", ".").ends(0)
	var summaries string
	require.NoError(t, fs.WalkDir(os.DirFS(p.folder), ".", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Base(path) == "summary.json" {
			summaries += p.read(path)
		}
		return err
	}))
	for _, card := range cosim.ShippedCards() {
		assert.True(t, strings.Contains(summaries, `"name": "`+card+`"`), "%s has no test", card)
	}
}

// mixedSuite has both kinds of card, a shared snapshot, a fault and a failure.
var mixedSuite = map[string]string{
	"guest.test.yaml": "kernel: edu.elf\nmatrix: {cards: [edu, edu-native]}\n",
	"boot.yaml":       "kernel: edu.elf\ncards: [edu]\nsteps: [expect: '20!', wait: 5us]\n",
	"dma.test.yaml":   "from: boot.yaml\nsteps: [expect: done]\n",
	"stuck.test.yaml": "from: boot.yaml\ntimeout: 1ms\nsteps: [inject: {signal: inta_n(2), stuck: 1}]\n",
	"uart.test.yaml":  "cards: [uart]\nsteps: [write: {bar: 0, size: 1, value: 65}, wait: 200us]\n",
}

func TestSuitesRepeatUnderLoad(t *testing.T) {
	p := newProject(t, mixedSuite)
	p.write("load.yaml", "cards: [edu-native]\ntimeout: 1000h\nsteps: [poll: {bar: 0, value: 0}]\n")
	p.start("riser", "run", "--config", "load.yaml")
	var first []string
	for run := range *suiteRuns {
		p.env = []string{fmt.Sprint("GOMAXPROCS=", 1+run%3)}
		p.start("riser", "test", "--json", "results.json", fmt.Sprint("--jobs=", 1+run*3%8)).ends(1)
		if run == 0 {
			first = p.verdicts("results.json")
		}
		require.Equal(t, first, p.verdicts("results.json"), "run %d", run)
	}
	assert.Equal(t, 5, strings.Count(fmt.Sprint(first), " v1-"))
	assert.Equal(t, 4, strings.Count(fmt.Sprint(first), " passed "))
}
