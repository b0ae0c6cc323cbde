// Package job joins the packages into what the commands do.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/culver-bio/culver/align"
	"github.com/culver-bio/culver/index"
	"github.com/culver-bio/culver/internal/atomicfile"
	"github.com/culver-bio/culver/internal/output"
	"github.com/culver-bio/culver/internal/pipeline"
	"github.com/culver-bio/culver/internal/reference"
	"github.com/culver-bio/culver/internal/status"
	"github.com/culver-bio/culver/internal/stream"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

// Align is a run of culver align or culver mem.
type Align struct {
	Reference string
	Reads     []string
	Input     seqio.Options
	Options   align.Options
	Output    output.Options
	Threads   int
	// Shard counts from 1 to Shards.
	Shard, Shards int
	// ReadGroup is an @RG line. Each of HeaderLines is a line, or a file of them.
	ReadGroup   string
	HeaderLines []string
	IgnoreAlt   bool
	// Stats is a JSON file, and MultiQC a prefix for several.
	Stats, MultiQC string

	Version   string
	Arguments []string
	Reporter  *status.Reporter
}

// Run checks what it can before the index loads, then aligns.
func (a *Align) Run(ctx context.Context) error {
	started := time.Now()
	headerLines, err := a.checkFiles()
	if err != nil {
		return err
	}
	files, err := output.Create(a.Output)
	if err != nil {
		return err
	}
	defer files.Discard()
	if files.Format() != output.SAM && a.Output.Path == "-" && status.IsTerminal(os.Stdout) {
		return errors.New("compressed output would garble the terminal; use -o or a pipe")
	}
	reports, err := createReports(a.Stats, a.MultiQC)
	defer reports.discard()
	if err != nil {
		return err
	}
	a.Input.MaxLength, a.Input.Notice = a.Options.MaxReadLength(), a.Reporter.Notice
	reader, err := seqio.Open(a.Reads, a.Input)
	if err != nil {
		return err
	}
	defer reader.Close()

	x, err := withIndexProgress(a.Reporter, index.Options{Threads: a.Threads}, func(options index.Options) (*index.Index, error) {
		return index.Load(ctx, a.Reference, options)
	})
	if err != nil {
		return err
	}
	header, err := a.makeHeader(x, headerLines, reader.ReadGroups())
	if err != nil {
		return err
	}
	summary := &Summary{Version: a.Version, Threads: a.Threads, LoadSeconds: time.Since(started).Seconds()}
	// After an error threads may still be reading the index, so it is closed only on success.
	if err := a.alignAll(x, reader, header, files, summary); err != nil {
		return err
	}
	summary.finish(time.Since(started))
	if err := errors.Join(reports.write(summary), x.Close()); err != nil {
		return err
	}
	if err := files.Commit(); err != nil {
		return err
	}
	summary.tell(a.Reporter, &a.Options)
	return reports.commit()
}

// CheckFlags finds the mistakes that show with no file opened. Call it once, before Run.
func (a *Align) CheckFlags() (err error) {
	switch {
	case a.Reference == "-" && slices.Contains(a.Reads, "-"):
		return errors.New("the reference and the reads cannot both come from standard input")
	case a.Input.Interleaved && len(a.Reads) == 2:
		return errors.New("interleaved reads come in one file; drop -p or the second file")
	case strings.HasSuffix(a.Output.Path, index.Extension):
		return fmt.Errorf("%s would be taken for an index; choose another output", a.Output.Path)
	case a.ReadGroup != "":
		a.ReadGroup = spelledOut.Replace(a.ReadGroup)
		a.Options.ReadGroup, err = readGroupID(a.ReadGroup)
	}
	return cmp.Or(err, a.Options.Validate(), a.Output.Resolve())
}

// checkFiles returns the extra header lines.
func (a *Align) checkFiles() ([]string, error) {
	if err := stream.Check(a.Reference); err != nil && !reference.IsIndexFile(a.Reference+index.Extension) {
		return nil, err
	}
	inputs := slices.Concat([]string{a.Reference, a.Reference + index.Extension, altPath(a.Reference)}, a.Reads, a.HeaderLines)
	if err := atomicfile.RefuseOverwrite(append(a.Output.Paths(), reportPaths(a.Stats, a.MultiQC)...), inputs); err != nil {
		return nil, err
	}
	return readHeaderLines(a.HeaderLines)
}

// batch is reads and their encoded records.
type batch struct {
	reads      *seqio.Batch
	normalized bool
	buffers    output.Buffers
}

// flushSize is how much output a batch may hold before it waits for its turn to write.
const flushSize = 8 << 20

func (a *Align) alignAll(x *index.Index, reader *seqio.Reader, header *sam.Header, files *output.Files, summary *Summary) error {
	aligner, err := align.New(x, a.Options)
	if err != nil {
		return err
	}
	source := &shardReader{reader: reader, shard: a.Shard - 1, shards: a.Shards}
	prefix, err := source.readPrefix()
	if err != nil {
		return err
	}
	if summary.Libraries, err = aligner.Learn(prefix); err != nil {
		return err
	}
	if notice := aligner.Forecast(prefix); notice != "" {
		a.Reporter.Notice(notice)
	}
	if err := files.WriteHeader(header); err != nil {
		return err
	}

	var done atomic.Int64
	defer a.Reporter.Watch("aligning", func(elapsed time.Duration) (float64, string) {
		share := -1.0
		if consumed, total := reader.Progress(); total > 0 {
			share = float64(consumed) / float64(total)
		}
		return share, fmt.Sprintf("%s reads, %s/s, ", status.Count(done.Load()), status.Count(int64(float64(done.Load())/elapsed.Seconds())))
	})()
	threads := make([]*thread, a.Threads)
	err = pipeline.Run(a.Threads, pipeline.Stages[batch]{
		Read: source.read,
		Work: func(number int, b *batch, flush func() error) error {
			if threads[number] == nil {
				threads[number] = newThread(aligner, files, flush)
			}
			defer done.Add(int64(len(b.reads.Reads)))
			return threads[number].align(b)
		},
		Write: func(b *batch) error { return files.Write(&b.buffers) },
	})
	if err != nil {
		return err
	}
	for _, t := range threads {
		if t != nil {
			t.worker.AddStats(&summary.Stats)
		}
	}
	return nil
}

// thread aligns batches and encodes their records.
type thread struct {
	worker  *align.Worker
	encoder *output.Encoder
	emit    func(*sam.Record) error
}

func newThread(aligner *align.Aligner, files *output.Files, flush func() error) *thread {
	t := &thread{worker: aligner.NewWorker(), encoder: files.NewEncoder()}
	t.emit = func(record *sam.Record) error {
		if t.encoder.Add(record) < flushSize {
			return nil
		}
		t.encoder.Pack()
		return flush()
	}
	return t
}

func (t *thread) align(b *batch) error {
	if !b.normalized {
		if err := b.reads.Normalize(); err != nil {
			return err
		}
	}
	t.encoder.Start(&b.buffers)
	defer t.encoder.Pack()
	return t.worker.Align(b.reads.Reads, t.emit)
}
