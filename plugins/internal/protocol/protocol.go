// Package protocol is plugin.proto in Go, and what both ends need to speak it.
package protocol

//go:generate protoc -I ../.. --go_out=. --go_opt=paths=source_relative --go-grpc_out=. --go-grpc_opt=paths=source_relative plugin.proto

import (
	"context"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

const (
	// Version is that of plugin.proto, as the handshake gives it.
	Version = 1

	// Name is the one plugin in go-plugin's set.
	Name = "device"

	// MaxTransfer is the most bytes in one transaction.
	MaxTransfer = 16 << 20

	// MaxPosted bounds the actions that the SDK keeps back for a reply to carry.
	MaxPosted = 1024

	// MaxMessage is the size of the largest message, and so of a saved state.
	MaxMessage = 1 << 30
)

// Handshake is what go-plugin checks before the two sides connect.
var Handshake = plugin.HandshakeConfig{ProtocolVersion: Version, MagicCookieKey: "RISER_PLUGIN_COOKIE", MagicCookieValue: "device"}

// Binding is the service, as go-plugin wants it. The host leaves Service nil.
type Binding struct {
	plugin.NetRPCUnsupportedPlugin
	Service PluginServer
}

// GRPCServer implements [plugin.GRPCPlugin].
func (b *Binding) GRPCServer(_ *plugin.GRPCBroker, s *grpc.Server) error {
	RegisterPluginServer(s, b.Service)
	return nil
}

// GRPCClient implements [plugin.GRPCPlugin].
func (b *Binding) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, c *grpc.ClientConn) (any, error) {
	return NewPluginClient(c), nil
}
