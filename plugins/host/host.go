// Package host starts a plugin and makes its components look like built-in ones.
//
// go-plugin starts and authenticates the process. This package adds what a run
// needs beyond that: a limit on each answer, a report of how a plugin died, and
// a guardian that removes the process and its socket however riser ends.
package host

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/protocol"
	"github.com/riser-sim/riser/plugins/internal/shm"
)

// DefaultTimeout is the limit on an answer if [Options] give none.
const DefaultTimeout = 5 * time.Second

// Options say how a plugin is run.
type Options struct {
	// SHA256, if set, is the checksum that the file must have, in hexadecimal.
	SHA256 string

	// GRPC keeps all calls on gRPC, where the plugin could use shared memory.
	GRPC bool

	// Timeout is how long the plugin may work on one event; it has twice that to
	// start. If negative, there is no limit.
	Timeout time.Duration

	// Log receives what the plugin prints, from within the calls of its components. It may be nil.
	Log io.Writer
}

// An Error is a plugin that broke. Other errors mean that its file cannot be used.
type Error struct {
	Path   string
	Reason string
	Output []string // the last lines that it printed
}

func (e *Error) Error() string {
	message := fmt.Sprintf("plugin %s %s", e.Path, e.Reason)
	if len(e.Output) > 0 {
		message += "\n  its last output:\n  | " + strings.Join(e.Output, "\n  | ")
	}
	return message
}

// A Plugin is a running plugin. It is used by one goroutine at a time.
type Plugin struct {
	path    string
	options Options
	process *process
	client  *plugin.Client
	channel *shm.Channel
	stream  protocol.Stream
	models  []bus.Model

	frames    protocol.Frames[frame] // by depth
	usage     *Usage                 // or nil
	instances uint32
	depth     int   // of events under way
	broken    error // why it is not called any more

	watchdog
}

// Start runs a plugin: a program, or a shared library that was written against
// riser_plugin.h. Once ctx is cancelled, the plugin has a moment to finish an
// event. The caller must close the plugin, after its components.
func Start(ctx context.Context, path string, options Options) (*Plugin, error) {
	if options.Timeout == 0 {
		options.Timeout = DefaultTimeout
	}
	if err := verify(path, options.SHA256); err != nil {
		return nil, err
	}
	p := &Plugin{path: path, options: options}
	var memory *os.File
	if !options.GRPC {
		if channel, file, err := shm.Create(); err == nil { // without it, gRPC does the same job
			p.channel, memory = channel, file
			defer func() { _ = file.Close() }()
		}
	}
	var err error
	if p.process, err = newProcess(path, memory); err == nil {
		err = p.connect(p.watch(ctx))
	}
	if err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

func verify(path, want string) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot read plugin %s: %w", path, errors.Unwrap(err))
	}
	defer func() { _ = file.Close() }()
	if want == "" {
		return nil
	}
	sum := sha256.New()
	if _, err := io.Copy(sum, file); err != nil {
		return fmt.Errorf("cannot read plugin %s: %w", path, err)
	}
	if got := hex.EncodeToString(sum.Sum(nil)); !strings.EqualFold(got, strings.TrimSpace(want)) {
		return fmt.Errorf("plugin %s was not started: its SHA-256 is %s, and %s is pinned", path, got, want)
	}
	return nil
}

func (p *Plugin) connect(ctx context.Context) error {
	p.client = plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  protocol.Handshake,
		Plugins:          plugin.PluginSet{protocol.Name: new(protocol.Binding)},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		AutoMTLS:         true,
		RunnerFunc:       p.process.runner,
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: p.process.folder},
		StartTimeout:     forever, // the watchdog has the limit
		Logger:           hclog.NewNullLogger(),
		SyncStdout:       &p.process.output,
		SyncStderr:       &p.process.output,
	})
	p.waiting.Store(true)
	defer p.events.Add(1)
	defer p.waiting.Store(false)
	connection, err := p.client.Client()
	if err != nil {
		return p.explainHandshake(err)
	}
	dispensed, err := connection.Dispense(protocol.Name)
	if err != nil {
		return p.lost(err)
	}
	service, greeting := dispensed.(protocol.PluginClient), new(protocol.Greeting)
	if p.channel != nil {
		greeting.SharedMemory = shm.Version
	}
	description, err := service.Describe(ctx, greeting)
	if status.Code(err) == codes.FailedPrecondition {
		return p.fail("cannot be loaded: %s", status.Convert(err).Message())
	} else if err != nil {
		return p.lost(err)
	}
	stream, err := service.Run(ctx)
	if err != nil {
		return p.lost(err)
	}
	if p.stream = protocol.OverGRPC(stream); description.SharedMemory && p.channel != nil {
		p.stream = protocol.OverChannel(p.channel)
	}
	return p.describe(description)
}

func (p *Plugin) explainHandshake(err error) error {
	line := p.process.handshake()
	fields := strings.Split(line, "|")
	switch {
	case p.process.failedToStart != nil:
		return p.process.failedToStart
	case line == "":
		return p.lost(errors.New("it closed its standard output with no handshake"))
	case len(fields) < 4:
		_, _ = p.process.output.Write([]byte(line + "\n"))
		return p.fail("printed %q where its handshake belongs: a plugin must print nothing on standard output before it serves", clip(line))
	case fields[1] != fmt.Sprint(protocol.Version):
		return p.fail("speaks version %s of the plugin protocol, and this riser speaks version %d", clip(fields[1]), protocol.Version)
	}
	return p.fail("gave a wrong handshake: %v", err)
}

func (p *Plugin) describe(description *protocol.Description) error {
	for number, described := range description.Models {
		model, err := protocol.ToModel(described)
		if err != nil {
			return p.fail("describes itself wrongly: %v", err)
		}
		if slices.ContainsFunc(p.models, func(other bus.Model) bool { return other.Name == model.Name }) {
			return p.fail("has two components called %q", model.Name)
		}
		model.New = func(s *bus.Socket) (bus.Component, error) { return p.create(uint32(number), model, s) }
		p.models = append(p.models, model)
	}
	if p.models == nil {
		return p.fail("has no components")
	}
	return nil
}

// Models returns the plugin's components. Each instance is an [io.Closer].
func (p *Plugin) Models() []bus.Model { return slices.Clone(p.models) }

// Check returns an [*Error] if the plugin has died between calls, and shows what it has printed since its last.
func (p *Plugin) Check() error {
	select {
	case <-p.process.exited:
		return p.lost(io.EOF)
	default:
		p.relay()
		return nil
	}
}

// Usage is what a plugin has cost.
type Usage struct {
	Path  string
	Calls uint64        // round trips
	Time  time.Duration // of the host, spent waiting for the plugin
}

// Measure returns a count that is kept from now on.
func (p *Plugin) Measure() *Usage {
	p.usage = &Usage{Path: p.path}
	return p.usage
}

// Close ends the plugin's process, and all that it started.
func (p *Plugin) Close() error {
	if p.process != nil {
		p.stopWatching()
		p.process.end()
		if p.client != nil {
			p.client.Kill()
		}
		p.relay()
		p.process = nil
	}
	if channel := p.channel; channel != nil {
		p.channel, p.broken = nil, errors.New("the plugin has been closed")
		return channel.Close()
	}
	return nil
}

// relay shows what the plugin has printed.
func (p *Plugin) relay() {
	if !p.process.output.fresh.Load() {
		return
	}
	for _, line := range p.process.output.take() {
		if p.options.Log != nil && p.broken == nil {
			fmt.Fprintf(p.options.Log, "%s: %s\n", p.path, line)
		}
	}
}

// fail ends the plugin for a reason, and returns the error.
func (p *Plugin) fail(format string, args ...any) error {
	if p.broken == nil {
		p.process.end()
		p.broken = &Error{Path: p.path, Reason: fmt.Sprintf(format, args...), Output: p.process.output.last()}
	}
	return p.broken
}

// lost explains a call that failed, which is mostly the plugin's death.
func (p *Plugin) lost(err error) error {
	const dying = 500 * time.Millisecond
	if verdict := p.verdict.Load(); verdict != nil {
		if verdict.cancelled != nil {
			p.broken = verdict.cancelled
		}
		return p.fail("%s", verdict.reason)
	}
	select {
	case <-p.process.exited:
		if p.events.Load() == 0 {
			return p.fail("%s before it began to serve", p.process.fate())
		}
		return p.fail("%s", p.process.fate())
	case <-time.After(dying):
	}
	if errors.Is(err, io.EOF) {
		return p.fail("ended its stream in the middle of the run")
	}
	return p.fail("gave no valid reply: %s", status.Convert(err).Message())
}
