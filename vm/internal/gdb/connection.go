package gdb

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"strconv"
)

const (
	maxPacket    = 0x4000
	interruptKey = 0x03
)

// An event is something that came from the network.
type event struct {
	kind       eventKind
	connection net.Conn // that was made
	packet     string
}

type eventKind int

const (
	connected eventKind = iota
	packet
	damaged // a packet with a wrong checksum
	interrupt
	disconnected
)

// listen reads one connection after another until ctx ends, and closes the listener.
func listen(ctx context.Context, listener net.Listener, events chan<- event) {
	post := func(e event) {
		select {
		case events <- e:
		case <-ctx.Done():
		}
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	for {
		connection, err := listener.Accept()
		if err != nil {
			return
		}
		forget := context.AfterFunc(ctx, func() { _ = connection.Close() })
		post(event{kind: connected, connection: connection})
		for reader := bufio.NewReaderSize(connection, maxPacket+1); ; {
			e := readEvent(reader)
			if post(e); e.kind == disconnected {
				break
			}
		}
		forget()
		_ = connection.Close()
	}
}

// readEvent skips acknowledgements, since TCP loses nothing. A packet is
//
//	$ data # checksum
func readEvent(r *bufio.Reader) event {
	for {
		switch first, err := r.ReadByte(); {
		case err != nil:
			return event{kind: disconnected}
		case first == interruptKey:
			return event{kind: interrupt}
		case first == '$':
			return readPacket(r)
		}
	}
}

func readPacket(r *bufio.Reader) event {
	data, err := r.ReadSlice('#')
	if err != nil {
		return event{kind: disconnected}
	}
	text := string(data[:len(data)-1])
	digits, err := r.Peek(2)
	if err != nil {
		return event{kind: disconnected}
	}
	sum, err := strconv.ParseUint(string(digits), 16, 8)
	if _, _ = r.Discard(2); err != nil || byte(sum) != checksum(text) {
		return event{kind: damaged}
	}
	return event{kind: packet, packet: text}
}

func checksum(text string) (sum byte) {
	for i := range len(text) {
		sum += text[i]
	}
	return sum
}

// frame makes a packet of text that has none of the characters $, #, * and }.
func frame(text string) string { return fmt.Sprintf("$%s#%02x", text, checksum(text)) }
