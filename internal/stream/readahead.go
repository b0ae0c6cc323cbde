package stream

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
)

const blockSize = 1 << 18

var errStopped = errors.New("the stream was closed")

// block is a piece of decompressed content.
type block struct {
	data   []byte
	offset int // of the first byte not yet read
	packed []byte
	// filling counts the goroutine that is still at work on the block, and sets err.
	filling sync.WaitGroup
	err     error
	// check, if set, is called with the content, in the order of the blocks.
	check func(content []byte) error
}

// readAhead decompresses on goroutines of its own, some blocks ahead of Read.
type readAhead struct {
	format      string
	full, empty chan *block
	stopped     chan struct{}
	stop        func()
	endErr      error // set before full is closed

	current *block
	err     error
}

func startReadAhead(format string, blocks int, produce func(*readAhead) error) *readAhead {
	r := &readAhead{format: format, full: make(chan *block, blocks), empty: make(chan *block, blocks), stopped: make(chan struct{}), current: new(block)}
	r.stop = sync.OnceFunc(func() { close(r.stopped) })
	for range blocks - 1 {
		r.empty <- new(block)
	}
	go func() {
		defer close(r.full)
		if r.endErr = Damage(format, Contain(func() error { return produce(r) })); r.endErr == nil {
			r.endErr = io.EOF
		}
	}()
	return r
}

// Contain turns a panic into an error, for libraries that trust their input.
func Contain(decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return decode()
}

// Damage words a decoder's error for the user. The result is never io.EOF.
func Damage(format string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is cut short; copy or download the file again", format)
	}
	return fmt.Errorf("the %s data is corrupt (%w); copy or download the file again", format, err)
}

// take waits for a block that the producer may fill and send on full. Its content
// will start at offset, and it has room for blockSize more.
func (r *readAhead) take(offset int) (*block, error) {
	select {
	case b := <-r.empty:
		b.data, b.offset, b.check = slices.Grow(b.data[:0], offset+blockSize)[:offset], offset, nil
		return b, nil
	case <-r.stopped:
		return nil, errStopped
	}
}

// copyFrom delivers all of source.
func (r *readAhead) copyFrom(source io.Reader) error {
	for {
		b, err := r.take(0)
		if err != nil {
			return err
		}
		b.data, err = fill(b.data, source, cap(b.data))
		r.full <- b
		if err == io.EOF { //nolint:errorlint // only io.EOF itself is a clean end
			return nil
		} else if err != nil {
			return err
		}
	}
}

// fill appends to data until it is size long. Unlike io.ReadFull it leaves the error as it is.
func fill(data []byte, source io.Reader, size int) (_ []byte, err error) {
	for len(data) < size && err == nil {
		var count int
		count, err = source.Read(data[len(data):size])
		data = data[:len(data)+count]
	}
	return data, err
}

func (r *readAhead) Read(buffer []byte) (int, error) {
	for r.err == nil && r.current.offset == len(r.current.data) {
		r.err = r.advance()
	}
	if r.err != nil {
		return 0, r.err
	}
	count := copy(buffer, r.current.data[r.current.offset:])
	r.current.offset += count
	return count, nil
}

func (r *readAhead) advance() error {
	r.empty <- r.current
	b, ok := <-r.full
	if !ok {
		return r.endErr
	}
	if b.filling.Wait(); b.err == nil && b.check != nil {
		b.err = b.check(b.data[b.offset:])
	}
	r.current = b
	return Damage(r.format, b.err)
}
