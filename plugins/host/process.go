package host

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin/runner"

	"github.com/riser-sim/riser/plugins/internal/cplugin"
)

// maxTempDir leaves room for two folders and a file in a socket's path of about 100 bytes.
const maxTempDir = 30

// guardian leads the plugin's process group. Its input ends when riser closes
// it or dies, even by SIGKILL, and it then removes the socket and the group. It
// ignores the SIGHUP that a group with a stopped member gets when orphaned.
const guardian = `trap '' HUP INT TERM; read -r _; rm -rf -- "$1"; kill -s KILL 0`

// A process is a plugin's process group. It is a go-plugin [runner.Runner].
type process struct {
	path    string
	folder  string // private to the user; holds the socket
	command *exec.Cmd
	output  output

	guardian *exec.Cmd
	lifeline io.Closer
	end      func() // kills the group, and waits for its last output

	stdout        *io.PipeReader // has the handshake, and nothing more
	firstLine     chan string
	readers       sync.WaitGroup
	failedToStart error
	exited        chan struct{}
}

func newProcess(path string, memory *os.File) (_ *process, err error) {
	p := &process{path: path, exited: make(chan struct{}), firstLine: make(chan string, 1)}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	isLibrary, err := cplugin.IsLibrary(absolute)
	if p.command = exec.Command(absolute); isLibrary {
		p.command, err = cplugin.Command(absolute)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot load plugin %s: %w", path, err)
	}
	if memory != nil {
		p.command.ExtraFiles = []*os.File{memory}
	}
	if p.folder, err = privateFolder(); err != nil {
		return nil, fmt.Errorf("cannot make a folder for the socket of plugin %s: %w", path, err)
	}
	p.guardian = exec.Command("/bin/sh", "-c", guardian, "riser-guardian", p.folder)
	p.guardian.Env, p.guardian.Dir, p.guardian.SysProcAttr = []string{"PATH=/usr/bin:/bin:" + os.Getenv("PATH")}, "/", &syscall.SysProcAttr{Setpgid: true}
	if p.lifeline, err = p.guardian.StdinPipe(); err == nil {
		err = p.guardian.Start()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot start plugin %s: %w", path, err), os.Remove(p.folder))
	}
	p.end = sync.OnceFunc(p.kill)
	return p, nil
}

func privateFolder() (string, error) {
	if base, err := filepath.Abs(os.TempDir()); err == nil && len(base) <= maxTempDir && !strings.ContainsAny(base, "|\n") {
		if folder, err := os.MkdirTemp(base, "riser-"); err == nil {
			return folder, nil
		}
	}
	return os.MkdirTemp("/tmp", "riser-")
}

func (p *process) kill() {
	const lastWords = 200 * time.Millisecond // a process that left the group may hold the pipes
	_ = syscall.Kill(-p.guardian.Process.Pid, syscall.SIGKILL)
	_ = p.guardian.Wait()
	_ = os.RemoveAll(p.folder)
	drained := make(chan struct{})
	go func() {
		p.readers.Wait()
		close(drained)
	}()
	select {
	case <-drained:
	case <-time.After(lastWords):
	}
}

// runner takes the environment that go-plugin has prepared.
func (p *process) runner(_ hclog.Logger, template *exec.Cmd, _ string) (runner.Runner, error) {
	p.command.Env = append(template.Env, p.command.Env...)
	return p, nil
}

func (p *process) Start(context.Context) error {
	stdout, toStdout, err := os.Pipe()
	if err != nil {
		return err
	}
	stderr, toStderr, err := os.Pipe()
	if err != nil {
		return errors.Join(err, stdout.Close(), toStdout.Close())
	}
	p.command.Stdout, p.command.Stderr = toStdout, toStderr
	p.command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: p.guardian.Process.Pid}
	err = p.command.Start()
	_, _ = toStdout.Close(), toStderr.Close()
	var handshake *io.PipeWriter
	p.stdout, handshake = io.Pipe()
	p.readers.Go(func() { p.read(stdout, handshake) })
	p.readers.Go(func() { p.read(stderr, nil) })
	if err != nil {
		p.failedToStart = explainStart(p.path, err)
		close(p.exited)
		return err
	}
	go func() {
		_ = p.command.Wait()
		close(p.exited)
		_ = handshake.Close()
	}()
	return nil
}

func explainStart(path string, err error) error {
	hint := ""
	switch {
	case errors.Is(err, syscall.EACCES):
		hint = "; make it executable with chmod +x"
	case errors.Is(err, syscall.ENOEXEC):
		hint = "; is it built for this machine?"
	case errors.Is(err, syscall.ENOENT):
		hint = "; the interpreter that it names is missing, or its first line ends in CRLF"
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot start plugin %s: %w%s", path, err, hint)
}

// read keeps a pipe's output, but for the first line if that is the handshake.
func (p *process) read(pipe *os.File, handshake *io.PipeWriter) {
	reader := bufio.NewReaderSize(pipe, 1<<15)
	if handshake != nil {
		line, _ := reader.ReadSlice('\n')
		p.firstLine <- strings.TrimSpace(string(line))
		_, _ = handshake.Write(line)
		_ = handshake.Close()
	}
	_, _ = io.Copy(&p.output, reader)
	_ = pipe.Close()
}

func (p *process) handshake() string {
	select {
	case line := <-p.firstLine:
		return line
	default:
		return ""
	}
}

// fate says how a process that has exited ended.
func (p *process) fate() string {
	state := p.command.ProcessState
	if wait, ok := state.Sys().(syscall.WaitStatus); ok && wait.Signaled() {
		return fmt.Sprintf("died of signal %d (%v)", int(wait.Signal()), wait.Signal())
	}
	return fmt.Sprintf("exited with status %d", state.ExitCode())
}

func (p *process) Wait(context.Context) error {
	<-p.exited
	return nil
}

// Kill leaves the killing to the host, which first wants to see how the process ends by itself.
func (p *process) Kill(context.Context) error { return nil }

func (p *process) Diagnose(context.Context) string { return "" }

func (p *process) Stdout() io.ReadCloser { return p.stdout }

func (p *process) Stderr() io.ReadCloser { return io.NopCloser(strings.NewReader("")) }

func (p *process) Name() string { return p.path }

func (p *process) ID() string { return p.folder }

// PluginToHost lets a plugin listen only where other users cannot reach it.
func (p *process) PluginToHost(network, address string) (string, string, error) {
	if network != "unix" || !strings.HasPrefix(filepath.Clean(address), p.folder+"/") {
		return "", "", fmt.Errorf("it listens on %s %s, and not on a Unix socket in $PLUGIN_UNIX_SOCKET_DIR", clip(network), clip(address))
	}
	return network, address, nil
}

func (p *process) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
