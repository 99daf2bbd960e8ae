// Package arena allocates small values that are given up all at once.
//
// Values made one after another lie side by side, and a large arena asks the
// host for huge pages. The caches of code hold hundreds of megabytes for a
// large guest, and most of their cost is that of missing the host's own caches.
package arena

import "unsafe"

const (
	firstChunk = 32 << 10
	lastChunk  = 8 << 20
)

// Arena hands out values. The zero Arena is empty, and the garbage collector frees a dropped one.
type Arena[T any] struct {
	free  []T
	chunk int // bytes in the last
}

// Take returns n zero values.
func (a *Arena[T]) Take(n int) []T {
	if len(a.free) < n {
		size := int(unsafe.Sizeof(a.free[0]))
		a.chunk = min(max(4*a.chunk, firstChunk), lastChunk)
		a.free = make([]T, max(n, a.chunk/size))
		if a.chunk == lastChunk {
			preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&a.free[0])), len(a.free)*size))
		}
	}
	taken := a.free[:n:n]
	a.free = a.free[n:]
	return taken
}

// New returns a zero value.
func (a *Arena[T]) New() *T { return &a.Take(1)[0] }

const listChunk = 512

// List is a sequence whose values never move.
type List[T any] struct {
	arena  Arena[T]
	chunks []*[listChunk]T
	length uint32
}

// Len returns the number of values.
func (l *List[T]) Len() uint32 { return l.length }

// At returns a value.
func (l *List[T]) At(i uint32) *T { return &l.chunks[i/listChunk][i%listChunk] }

// Add appends a zero value and returns it.
func (l *List[T]) Add() *T {
	if l.length%listChunk == 0 {
		l.chunks = append(l.chunks, (*[listChunk]T)(l.arena.Take(listChunk)))
	}
	l.length++
	return l.At(l.length - 1)
}
