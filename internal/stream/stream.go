// Package stream opens an input once, never rewinds it, and undoes whatever
// compression its content shows.
package stream

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"sync/atomic"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// PeekSize is how far ahead a stream can be inspected.
const PeekSize = 1 << 17

// aheadBlocks is enough for a format that one goroutine decompresses.
const aheadBlocks = 6

// Options are the optional parts of opening a stream.
type Options struct {
	// Raw receives the bytes of the file as they are read.
	Raw io.Writer
	// Notice receives what the user should know, perhaps from another goroutine.
	Notice func(message string)
}

// Stream is an open input. Its errors do not name the file.
type Stream struct {
	// Name is the path, fit for messages.
	Name string
	// Size is the file's size, or 0 if it has none.
	Size int64

	options     Options
	source      io.Reader
	raw         *bufio.Reader
	consumed    atomic.Int64
	ahead       *readAhead
	endRequired bool
}

// Check reports a path that is missing, unreadable or a directory, without
// opening a pipe, which would take data from it or block.
func Check(path string) error {
	if path == "-" {
		return nil
	}
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return fmt.Errorf("%s: is a directory; name the files in it", path)
	}
	if err == nil && info.Mode().IsRegular() {
		var file *os.File
		if file, err = os.Open(path); err == nil {
			err = file.Close()
		}
	}
	return describeOpen(path, err)
}

func describeOpen(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w; check the path and its permissions", path, pathError.Err)
	}
	return err
}

// Open opens a path, or standard input for "-". It reads nothing yet.
func Open(path string, options Options) (*Stream, error) {
	if err := Check(path); err != nil {
		return nil, err
	}
	file, name := os.Stdin, "standard input"
	if path != "-" && path != "/dev/stdin" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, describeOpen(path, err)
		}
		name = path
	}
	s := New(name, file, options)
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		s.Size = info.Size()
	}
	return s, nil
}

// New makes a stream of any reader, which Close closes if it can be.
func New(name string, source io.Reader, options Options) *Stream {
	s := &Stream{Name: name, source: source, options: options}
	s.raw = bufio.NewReaderSize(readerFunc(s.readRaw), PeekSize)
	return s
}

type readerFunc func([]byte) (int, error)

func (read readerFunc) Read(buffer []byte) (int, error) { return read(buffer) }

func (s *Stream) readRaw(buffer []byte) (int, error) {
	count, err := s.source.Read(buffer)
	s.consumed.Add(int64(count))
	if s.options.Raw != nil {
		if _, err := s.options.Raw.Write(buffer[:count]); err != nil {
			return 0, err
		}
	}
	return count, err
}

// Consumed is the number of the file's bytes read so far. Any goroutine may ask.
func (s *Stream) Consumed() int64 { return s.consumed.Load() }

// RequireEnd makes BGZF that lacks its empty last block an error, however its data ends.
func (s *Stream) RequireEnd() { s.endRequired = true }

// Content returns the decompressed bytes. Call it once.
func (s *Stream) Content() *bufio.Reader {
	// Text from a pipe is not held up for a magic number that it cannot have.
	start, _ := s.raw.Peek(1)
	if len(start) == 1 && (start[0]&0xf0 == 0x50 || strings.IndexByte("\x1f\x28B\xfd", start[0]) >= 0) {
		start, _ = s.raw.Peek(10)
	}
	starts := func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }
	switch {
	case starts("\x1f\x8b") || string(start) == "\x1f":
		s.ahead = s.startGunzip(runtime.GOMAXPROCS(0))
	case starts("\x28\xb5\x2f\xfd") || len(start) >= 4 && start[0]&0xf0 == 0x50 && string(start[1:4]) == "\x2a\x4d\x18":
		s.ahead = startReadAhead("zstd", aheadBlocks, func(out *readAhead) error {
			decoder, err := zstd.NewReader(s.raw, zstd.WithDecoderMaxWindow(1<<31))
			if err != nil {
				return err
			}
			defer decoder.Close()
			return out.copyFrom(decoder)
		})
	case starts("BZh") && (len(start) < 10 || string(start[4:]) == "1AY&SY" || string(start[4:]) == "\x17rE8P\x90"):
		s.ahead = startReadAhead("bzip2", aheadBlocks, func(out *readAhead) error { return out.copyFrom(bzip2.NewReader(s.raw)) })
	case starts("\xfd7zXZ\x00"):
		s.ahead = startReadAhead("xz", aheadBlocks, s.unxz)
	default:
		return s.raw
	}
	return bufio.NewReaderSize(s.ahead, PeekSize)
}

// unxz insists on the footer: the library takes a file cut between blocks for whole.
func (s *Stream) unxz(out *readAhead) error {
	var last [2]byte // of the bytes before any padding
	decoder, err := xz.NewReader(readerFunc(func(buffer []byte) (int, error) {
		count, err := s.raw.Read(buffer)
		data := bytes.TrimRight(buffer[:count], "\x00")
		for _, value := range data[max(len(data)-2, 0):] {
			last = [2]byte{last[1], value}
		}
		return count, err
	}))
	if err == nil {
		err = out.copyFrom(decoder)
	}
	if err == nil && string(last[:]) != "YZ" {
		return io.ErrUnexpectedEOF
	}
	return err
}

// Close releases the file and stops any reading ahead.
func (s *Stream) Close() error {
	if s.ahead != nil {
		s.ahead.stop()
	}
	if closer, ok := s.source.(io.Closer); ok && s.source != os.Stdin {
		return closer.Close()
	}
	return nil
}
