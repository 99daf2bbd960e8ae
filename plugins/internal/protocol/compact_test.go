package protocol

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"pgregory.net/rapid"
)

type loopback struct{ last []byte }

func (l *loopback) Send(data []byte) error {
	l.last = slices.Clone(data)
	return nil
}

func (l *loopback) Receive(buffer []byte) ([]byte, error) { return append(buffer, l.last...), nil }

// fill sets every field that plugin.proto gives a message, and one of each oneof,
// so that a field which the compact form lacks is noticed.
func fill(t *rapid.T, m protoreflect.Message) {
	fields := m.Descriptor().Fields()
	for _, i := range rapid.Permutation(indexes(fields.Len())).Draw(t, "order") {
		switch f := fields.Get(i); {
		case f.IsList():
			for range rapid.IntRange(0, 3).Draw(t, "length") {
				fill(t, m.Mutable(f).List().AppendMutable().Message())
			}
		case f.ContainingOneof() != nil && m.WhichOneof(f.ContainingOneof()) != nil:
		case f.Message() != nil:
			fill(t, m.Mutable(f).Message())
		default:
			m.Set(f, scalar(t, f.Kind()))
		}
	}
}

func indexes(n int) (all []int) {
	for i := range n {
		all = append(all, i)
	}
	return all
}

func scalar(t *rapid.T, kind protoreflect.Kind) protoreflect.Value {
	n := rapid.Uint64().Draw(t, "number")
	return protoreflect.ValueOf(map[protoreflect.Kind]any{
		protoreflect.BoolKind: n&1 != 0, protoreflect.EnumKind: protoreflect.EnumNumber(n), protoreflect.DoubleKind: float64(n),
		protoreflect.Uint32Kind: uint32(n), protoreflect.Uint64Kind: n, protoreflect.Int64Kind: int64(n), protoreflect.Sint64Kind: int64(n),
		protoreflect.StringKind: "text"[:n%5], protoreflect.BytesKind: []byte("\xffbytes")[:n%7],
	}[kind])
}

func TestTheCompactFormKeepsEveryMessage(t *testing.T) {
	stream, events, replies := OverChannel(new(loopback)), new(EventFrame), new(ReplyFrame)
	rapid.Check(t, func(t *rapid.T) {
		event, reply := new(Event), new(Reply)
		fill(t, event.ProtoReflect())
		if fill(t, reply.ProtoReflect()); rapid.Bool().Draw(t, "waits") {
			reply.Done = nil
		}
		for _, pair := range []struct {
			sent  proto.Message
			frame Frame
		}{{event, events}, {reply, replies}} {
			require.NoError(t, stream.Send(pair.sent))
			require.NoError(t, stream.Receive(pair.frame))
			require.True(t, proto.Equal(pair.sent, pair.frame.message()), "%v\n%v", pair.sent, pair.frame.message())
		}
	})
}

func TestAGarbledReplyIsAnError(t *testing.T) {
	for _, data := range [][]byte{
		{}, {eventTimer}, {replyDone, 0, 0}, {replyDone, 0, 0, 0, 0, 9, 1}, {replyWaits, 99}, {replyWaits, actionDrive, 1},
		{replyWaits, asProtobuf, 1, 0xff}, append([]byte{replyWaits}, make([]byte, 4*MaxPosted)...),
	} {
		require.ErrorIs(t, OverChannel(&loopback{data}).Receive(new(ReplyFrame)), errGarbled, "%v", data)
	}
}
