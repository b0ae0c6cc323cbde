// Package memory maps large arrays outside the Go heap, where they neither slow
// the collector nor raise its target, and views bytes as arrays of numbers.
package memory

import (
	"fmt"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Allocate returns size zeroed bytes, to be given to Release.
func Allocate(size int) ([]byte, error) {
	data, err := unix.Mmap(-1, 0, max(size, 1), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, fmt.Errorf("cannot get %s of memory: %w", Format(int64(size)), err)
	}
	askForHugePages(data)
	return data[:size], nil
}

// MapFile maps a file read-only, shared with other processes, to be given to Release.
func MapFile(file *os.File, size int) ([]byte, error) {
	data, err := unix.Mmap(int(file.Fd()), 0, size, unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil, fmt.Errorf("cannot map %s into memory: %w", Format(int64(size)), err)
	}
	askForHugePages(data)
	return data, nil
}

// Release unmaps what Allocate or MapFile returned.
func Release(data []byte) error { return unix.Munmap(data[:cap(data)]) }

// Number is an element type that may be laid over bytes.
type Number interface {
	~uint16 | ~uint32 | ~uint64 | ~int16
}

// View reinterprets suitably aligned bytes in the machine's byte order.
func View[T Number](data []byte) []T {
	var element T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(element)))
}

// Address returns the first byte of a number, for prefetching.
func Address[T Number](number *T) *byte { return (*byte)(unsafe.Pointer(number)) }

// Format writes a size in decimal units.
func Format(size int64) string {
	if size >= 1e9 {
		return fmt.Sprintf("%.1f GB", float64(size)/1e9)
	}
	return fmt.Sprintf("%d MB", max((size+5e5)/1e6, 1))
}
