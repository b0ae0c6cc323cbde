// Package pipeline runs batches through read, work and write on a fixed number of
// threads, in bounded memory, with the output in input order.
//
// There is no reading or writing thread. Each worker takes its turn at the reader,
// and whoever finishes the oldest batch writes it and any that were waiting.
package pipeline

import (
	"errors"
	"io"
	"sync"
)

// Stages are the steps of a pipeline. A batch is reused once it is written.
type Stages[Batch any] struct {
	// Read fills a batch or returns io.EOF. Calls do not overlap.
	Read func(*Batch) error
	// Work runs in parallel, with the number of its thread. If the batch's output
	// grows large it may call flush, which waits for the batch's turn and writes it.
	Work func(thread int, batch *Batch, flush func() error) error
	// Write writes and empties a batch's output. Calls do not overlap.
	Write func(*Batch) error
}

type slot[Batch any] struct {
	batch Batch
	err   error
	done  bool
}

type run[Batch any] struct {
	Stages[Batch]
	slots []slot[Batch] // batch n uses slot n modulo their number

	reading sync.Mutex // guards issued and ended
	issued  int
	ended   bool

	mutex   sync.Mutex // guards the rest, and each slot's done
	changed sync.Cond
	oldest  int // the first batch not yet written
	writing bool
	stopped bool
	err     error
}

var errStopped = errors.New("the pipeline has stopped")

// Run returns at the end of the input, or with the first error in input order. After
// an error other threads may still be finishing a batch, or be blocked in Read.
func Run[Batch any](threads int, stages Stages[Batch]) error {
	// Spare slots let threads go on while a slow batch holds up the writing.
	r := &run[Batch]{Stages: stages, slots: make([]slot[Batch], 2*threads+2)}
	r.changed.L = &r.mutex
	for thread := range threads {
		go r.work(thread)
	}
	r.waitUntil(func() bool { return false })
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

// waitUntil reports false if the run stopped first.
func (r *run[Batch]) waitUntil(ready func() bool) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for !r.stopped && !ready() {
		r.changed.Wait()
	}
	return !r.stopped
}

func (r *run[Batch]) work(thread int) {
	var number int
	var s *slot[Batch]
	flush := func() error {
		if !r.waitUntil(func() bool { return r.oldest == number }) {
			return errStopped
		}
		return r.Write(&s.batch)
	}
	for {
		if number, s = r.read(); s == nil {
			return
		}
		if s.err == nil {
			s.err = r.Work(thread, &s.batch, flush)
		}
		r.finish(s)
	}
}

func (r *run[Batch]) read() (int, *slot[Batch]) {
	r.reading.Lock()
	defer r.reading.Unlock()
	number := r.issued
	if r.ended || !r.waitUntil(func() bool { return number < r.oldest+len(r.slots) }) {
		return 0, nil
	}
	s := &r.slots[number%len(r.slots)]
	s.err = r.Read(&s.batch)
	r.issued, r.ended = number+1, s.err != nil
	return number, s
}

func (r *run[Batch]) finish(s *slot[Batch]) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if s.done = true; r.writing {
		return
	}
	r.writing = true
	for s = &r.slots[r.oldest%len(r.slots)]; s.done && !r.stopped; s = &r.slots[r.oldest%len(r.slots)] {
		r.mutex.Unlock()
		if s.err == nil {
			s.err = r.Write(&s.batch)
		}
		r.mutex.Lock()
		s.done, r.oldest, r.stopped, r.err = false, r.oldest+1, s.err != nil, s.err
		r.changed.Broadcast()
	}
	r.writing = false
}
