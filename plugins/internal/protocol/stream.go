package protocol

import (
	"google.golang.org/protobuf/proto"
)

// A Stream carries one side's messages, over gRPC or over shared memory.
type Stream interface {
	// Send keeps nothing of an *Event or a *Reply.
	Send(proto.Message) error

	// Receive fills a frame, in place of its last message.
	Receive(Frame) error
}

// A Frame is a message and room for its parts, so that receiving mostly allocates nothing.
type Frame interface {
	message() proto.Message
	buffer() *[]byte
	decode() error
}

// Frames has a frame for each depth to which events nest.
type Frames[F any] []*F

// At returns the frame of a depth.
func (frames *Frames[F]) At(depth int) *F {
	for len(*frames) <= depth {
		*frames = append(*frames, new(F))
	}
	return (*frames)[depth]
}

// GRPC is what the two ends of a gRPC stream have in common.
type GRPC interface {
	SendMsg(any) error
	RecvMsg(any) error
}

// OverGRPC returns the stream of plugin.proto.
func OverGRPC(stream GRPC) Stream { return overGRPC{stream} }

type overGRPC struct{ stream GRPC }

func (s overGRPC) Send(m proto.Message) error { return s.stream.SendMsg(m) }

func (s overGRPC) Receive(f Frame) error { return s.stream.RecvMsg(f.message()) }

// A Channel carries messages as bytes.
type Channel interface {
	Send([]byte) error
	Receive(appendTo []byte) ([]byte, error)
}

// OverChannel returns a stream of the same messages in the form of compact.go.
func OverChannel(channel Channel) Stream { return &overChannel{channel: channel} }

type overChannel struct {
	channel Channel
	writer  writer
}

func (s *overChannel) Send(m proto.Message) error {
	w := &s.writer
	w.data, w.err = w.data[:0], nil
	if event, ok := m.(*Event); ok {
		w.event(event)
	} else {
		w.reply(m.(*Reply))
	}
	if w.err != nil {
		return w.err
	}
	return s.channel.Send(w.data)
}

func (s *overChannel) Receive(f Frame) (err error) {
	buffer := f.buffer()
	if *buffer, err = s.channel.Receive((*buffer)[:0]); err != nil {
		return err
	}
	return f.decode()
}
