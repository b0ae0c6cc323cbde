package seqio

import (
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/culver-bio/culver/internal/stream"
)

// Options say how to read. The zero value suits single reads or two files of mates.
type Options struct {
	// Interleaved makes consecutive reads with one name mates.
	Interleaved bool
	// Phred is the offset of the qualities, 33 or 64; 0 tells it from the first reads.
	Phred int
	// MaxLength is the longest read accepted; 0 means 30,000.
	MaxLength int
	// Notice receives what the user should know, from any goroutine.
	Notice func(message string)
}

func (o *Options) fillDefaults() {
	if o.MaxLength == 0 {
		o.MaxLength = 30000
	}
	if o.Notice == nil {
		o.Notice = func(string) {}
	}
}

// Reader reads one file of reads, or two files of mates in step.
type Reader struct {
	sources     []*source
	interleaved bool
	// held is reads taken from an interleaved file that belong to the next batch.
	held Batch
	err  error
}

// Open opens one file of reads or two of mates. "-" is standard input.
func Open(paths []string, options Options) (*Reader, error) {
	if err := checkPaths(paths, options); err != nil {
		return nil, err
	}
	options.fillDefaults()
	r := &Reader{sources: make([]*source, len(paths))}
	// Both at once: one program may be feeding two pipes, in either order.
	var group errgroup.Group
	for i, path := range paths {
		group.Go(func() error {
			opened, err := stream.Open(path, stream.Options{Notice: options.Notice})
			if err != nil {
				return err
			}
			r.sources[i] = &source{stream: opened}
			return r.sources[i].start(&options)
		})
	}
	err := group.Wait()
	if err == nil && len(paths) == 2 && (r.sources[0].isBAM || r.sources[1].isBAM) {
		err = fmt.Errorf("%s, %s: a BAM file holds both mates; give it alone", paths[0], paths[1])
	}
	if err != nil {
		_ = r.Close()
		return nil, err
	}
	r.interleaved = options.Interleaved || r.sources[0].isBAM
	return r, nil
}

// NewReader reads one file's content from any source. Errors call it by name.
func NewReader(name string, content io.Reader, options Options) (*Reader, error) {
	options.fillDefaults()
	s := &source{stream: stream.New(name, io.NopCloser(content), stream.Options{Notice: options.Notice})}
	if err := s.start(&options); err != nil {
		_ = s.stream.Close()
		return nil, err
	}
	return &Reader{sources: []*source{s}, interleaved: options.Interleaved || s.isBAM}, nil
}

func checkPaths(paths []string, options Options) error {
	switch {
	case len(paths) < 1 || len(paths) > 2:
		return errors.New("give one file of reads, or two of mates")
	case len(paths) == 2 && options.Interleaved:
		return errors.New("interleaved reads come in one file; drop -p or the second file")
	case options.Phred != 0 && options.Phred != 33 && options.Phred != 64:
		return fmt.Errorf("the Phred offset must be 33 or 64, not %d", options.Phred)
	}
	for _, path := range paths {
		if err := stream.Check(path); err != nil {
			return err
		}
	}
	if len(paths) == 2 {
		first, firstErr := os.Stat(paths[0])
		second, secondErr := os.Stat(paths[1])
		if paths[0] == "-" && paths[1] == "-" || firstErr == nil && secondErr == nil && os.SameFile(first, second) && first.Mode()&os.ModeCharDevice == 0 {
			return fmt.Errorf("%s is given for both mates; give the two files, or this one alone with -p if it is interleaved", paths[0])
		}
	}
	return nil
}

// ReadGroups returns the @RG lines that a BAM input declares.
func (r *Reader) ReadGroups() []string { return r.sources[0].readGroups }

// Progress returns how many bytes of the files have been read, and their total
// size, which is 0 for a pipe. Any goroutine may call it.
func (r *Reader) Progress() (done, total int64) {
	known := true
	for _, s := range r.sources {
		done, total, known = done+s.stream.Consumed(), total+s.stream.Size, known && s.stream.Size > 0
	}
	if !known {
		total = 0
	}
	return done, total
}

// Read replaces the batch's reads with the next count reads: one more if that
// keeps a pair together, fewer at the end or if they are long. After the last it returns io.EOF.
// The batch still needs Normalize.
func (r *Reader) Read(batch *Batch, count int) error {
	batch.reset()
	var err error
	switch {
	case r.interleaved:
		err = r.readInterleaved(batch, count)
	case len(r.sources) == 2:
		for !batch.full(count) && r.err == nil {
			r.err = r.readMates(batch)
		}
	default:
		for !batch.full(count) && r.err == nil {
			r.err = r.sources[0].next(batch)
		}
	}
	if err != nil {
		r.err = err
	}
	if len(batch.Reads) > 0 && errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

// Close releases the files.
func (r *Reader) Close() (err error) {
	for _, s := range r.sources {
		if s != nil {
			err = errors.Join(err, s.stream.Close())
		}
	}
	return err
}
