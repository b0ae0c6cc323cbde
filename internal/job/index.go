package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/culver-bio/culver/index"
	"github.com/culver-bio/culver/internal/atomicfile"
	"github.com/culver-bio/culver/internal/memory"
	"github.com/culver-bio/culver/internal/reference"
	"github.com/culver-bio/culver/internal/status"
	"github.com/culver-bio/culver/internal/stream"
)

// Index is a run of culver index.
type Index struct {
	Reference, Output string
	Options           index.Options
	Reporter          *status.Reporter
}

// withIndexProgress shows progress if load turns out to build.
func withIndexProgress(reporter *status.Reporter, options index.Options, load func(index.Options) (*index.Index, error)) (*index.Index, error) {
	var share atomic.Uint64
	stop := func() {}
	watch := sync.OnceFunc(func() {
		stop = reporter.Watch("indexing", func(elapsed time.Duration) (float64, string) {
			done := math.Float64frombits(share.Load())
			return done, fmt.Sprintf("%.1f%%/s, ", 100*done/elapsed.Seconds())
		})
	})
	options.Notice, options.Progress = reporter.Notice, func(done float64) {
		share.Store(math.Float64bits(done))
		watch()
	}
	defer func() { stop() }()
	return load(options)
}

// Build indexes the reference and saves the index.
func (i *Index) Build(ctx context.Context) error {
	started := time.Now()
	if err := stream.Check(i.Reference); err != nil {
		return err
	}
	if i.Output == "" {
		if info, err := os.Stat(i.Reference); err != nil || !info.Mode().IsRegular() || strings.HasPrefix(i.Reference, "/dev/std") {
			return errors.New("the reference is a pipe, so the index has no default name; give one with -o")
		}
		i.Output = i.Reference + index.Extension
	}
	if err := atomicfile.RefuseOverwrite([]string{i.Output}, []string{i.Reference}); err != nil {
		return err
	}
	probe, err := atomicfile.Create(i.Output)
	if err != nil {
		return fmt.Errorf("%w; choose another place with -o, and give that file to culver align", err)
	}
	if !probe.InPlace() {
		probe.Discard()
	}
	defer probe.Discard()
	x, err := withIndexProgress(i.Reporter, i.Options, func(options index.Options) (*index.Index, error) {
		x, err := index.Build(ctx, i.Reference, options)
		if err == nil {
			err = x.Save(i.Output)
		}
		return x, err
	})
	if err != nil {
		return err
	}
	d := x.Describe()
	i.Reporter.Notice(fmt.Sprintf("wrote %s: %s bases in %s contigs, k=%d, %s; %.1f s, peak memory %s", i.Output, status.Count(d.Bases),
		status.Count(d.Contigs), d.K, memory.Format(d.Bytes), time.Since(started).Seconds(), memory.Format(memory.Peak())))
	return x.Close()
}

// Inspect verifies an index, against its FASTA file too if that is what is named, and describes it if asked.
func (i *Index) Inspect(ctx context.Context, out io.Writer, describe bool) error {
	if err := stream.Check(i.Reference); err != nil {
		return err
	}
	path, verified := i.Reference, "the index is whole"
	if !reference.IsIndexFile(path) {
		path, verified = path+index.Extension, verified+" and matches "+path
		if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("%s is not a culver index and has none beside it; build one with 'culver index %s'", i.Reference, i.Reference)
		}
	}
	x, err := index.Load(ctx, i.Reference, i.Options)
	if err != nil {
		return err
	}
	defer x.Close()
	if !describe {
		_, err = fmt.Fprintf(out, "%s: %s\n", path, verified)
		return err
	}
	d := x.Describe()
	_, err = fmt.Fprintf(out, "file\t%s\nformat\t%d\nbytes\t%d\ncontigs\t%d\nbases\t%d\nknown_bases\t%d\nk\t%d\ns\t%d\nwindow\t%d\nflank\t%d\nentries\t%d\nfasta_bytes\t%d\nverified\t%s\n",
		path, d.Format, d.Bytes, d.Contigs, d.Bases, d.KnownBases, d.K, d.S, d.Window, d.Flank, d.Entries, d.FASTABytes, verified)
	return err
}
