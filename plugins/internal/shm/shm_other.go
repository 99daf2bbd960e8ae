//go:build !linux

package shm

import (
	"errors"
	"os"
	"sync/atomic"
	"time"
)

// Create fails: without futexes, plugins use gRPC.
func Create() (*Channel, *os.File, error) { return nil, nil, errors.ErrUnsupported }

// Open fails, as Create does.
func Open(int) (*Channel, error) { return nil, errors.ErrUnsupported }

// Close has nothing to release.
func (c *Channel) Close() error { return nil }

func sleep(*atomic.Uint32, uint32, time.Duration) {}

func wake(*atomic.Uint32) {}
