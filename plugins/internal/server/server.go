// Package server is the plugin's side of the protocol, for Go models and, through
// them, for C. It turns events into a component's callbacks, and what the
// component does with its socket into actions.
package server

import (
	"context"
	"os"
	"runtime"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/protocol"
	"github.com/riser-sim/riser/plugins/internal/shm"
)

// channelDescriptor is where the host puts the shared memory.
const channelDescriptor = 3

type server struct {
	protocol.UnimplementedPluginServer
	load    func() ([]bus.Model, error)
	output  *os.File
	models  []bus.Model
	channel *shm.Channel
}

// Serve runs the plugin and exits. It loads the models after the handshake, so
// that nothing they print can spoil it.
func Serve(load func() ([]bus.Model, error)) {
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: protocol.Handshake,
		Plugins:         plugin.PluginSet{protocol.Name: &protocol.Binding{Service: &server{load: load, output: os.Stderr}}},
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, DisableTime: true}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options, grpc.MaxRecvMsgSize(protocol.MaxMessage))...)
		},
	})
	os.Exit(0)
}

func (s *server) Describe(_ context.Context, greeting *protocol.Greeting) (*protocol.Description, error) {
	// go-plugin would send output through gRPC, and lose the last of it in a crash.
	os.Stdout, os.Stderr = s.output, s.output
	var err error
	if s.models, err = s.load(); err != nil {
		return nil, status.Error(codes.FailedPrecondition, protocol.Valid(err.Error()))
	}
	if greeting.SharedMemory == shm.Version {
		s.channel, _ = shm.Open(channelDescriptor) // without it, gRPC does the same job
	}
	description := &protocol.Description{SharedMemory: s.channel != nil}
	for _, m := range s.models {
		model, err := protocol.FromModel(m)
		if err != nil {
			return nil, status.Error(codes.FailedPrecondition, err.Error())
		}
		description.Models = append(description.Models, model)
	}
	return description, nil
}

func (s *server) Run(stream protocol.Plugin_RunServer) error {
	runtime.LockOSThread() // for C code with thread-local state
	defer runtime.UnlockOSThread()
	session := &session{stream: protocol.OverGRPC(stream), models: s.models, instances: map[uint32]*instance{}}
	if s.channel != nil {
		session.stream = protocol.OverChannel(s.channel)
		context.AfterFunc(stream.Context(), s.channel.Abort)
	}
	for {
		session.serve()
	}
}
