package stream

import (
	"errors"
	"fmt"
	"io"
	"sync"
)

const (
	aheadBlocks    = 4
	aheadBlockSize = 1 << 19
)

var errStopped = errors.New("the stream was closed")

// readAhead decompresses on a goroutine of its own, a few blocks ahead of Read.
type readAhead struct {
	full, empty chan []byte
	stopped     chan struct{}
	stop        func()
	err         error // set before full is closed

	block  []byte
	offset int
}

func startReadAhead(format string, produce func(*readAhead) error) *readAhead {
	r := &readAhead{full: make(chan []byte, aheadBlocks), empty: make(chan []byte, aheadBlocks), stopped: make(chan struct{})}
	r.stop = sync.OnceFunc(func() { close(r.stopped) })
	for range aheadBlocks {
		r.empty <- nil
	}
	go func() {
		defer close(r.full)
		r.err = Damage(format, Contain(func() error { return produce(r) }))
		if r.err == nil {
			r.err = io.EOF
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

// take waits for a block that the producer may fill and send on full.
func (r *readAhead) take() ([]byte, error) {
	select {
	case block := <-r.empty:
		return block[:0], nil
	case <-r.stopped:
		return nil, errStopped
	}
}

// copyFrom delivers all of source.
func (r *readAhead) copyFrom(source io.Reader) error {
	for {
		block, err := r.take()
		if err != nil {
			return err
		}
		if cap(block) < aheadBlockSize {
			block = make([]byte, 0, aheadBlockSize)
		}
		// Not io.ReadFull: it reports a clean end and a cut one alike.
		for len(block) < cap(block) && err == nil {
			var count int
			count, err = source.Read(block[len(block):cap(block)])
			block = block[:len(block)+count]
		}
		r.full <- block
		if err == io.EOF { //nolint:errorlint // only io.EOF itself is a clean end
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (r *readAhead) Read(buffer []byte) (int, error) {
	for r.offset == len(r.block) {
		block, ok := <-r.full
		if !ok {
			return 0, r.err
		}
		if r.block != nil {
			r.empty <- r.block
		}
		if block == nil {
			block = []byte{}
		}
		r.block, r.offset = block, 0
	}
	count := copy(buffer, r.block[r.offset:])
	r.offset += count
	return count, nil
}
