// Package align places reads on an indexed reference and makes their SAM records.
// It does no I/O. A read's records depend on the read, its mate, the options and
// what Learn saw: not on the worker, the batch or the processor.
//
// To follow a read from seeds to records, start at Worker.alignGroup.
package align

import (
	"slices"

	"github.com/culver-bio/culver/align/match"
	"github.com/culver-bio/culver/index"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/kmer"
	"github.com/culver-bio/culver/internal/places"
	"github.com/culver-bio/culver/internal/polish"
	"github.com/culver-bio/culver/internal/reference"
	"github.com/culver-bio/culver/internal/seeding"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

// Aligner is what its workers share. It does not change once they exist.
type Aligner struct {
	options   Options
	genome    *genome.Genome
	table     *kmer.Table
	scale     scale
	inserts   insertModel
	alternate []bool // by contig; nil if there is none
}

// New makes an aligner. The index must stay open while it is in use.
func New(x *index.Index, options Options) (*Aligner, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	a := &Aligner{options: options, scale: newScale(&options.Scoring)}
	a.genome, a.table = reference.PartsOf(x)
	if a.inserts = defaultInserts(a.scale); options.Insert != nil {
		a.inserts = givenInserts(options.Insert, a.scale)
	}
	if names := slices.Sorted(slices.Values(options.AlternateContigs)); len(names) > 0 {
		a.alternate = make([]bool, len(a.genome.Contigs))
		for i, contig := range a.genome.Contigs {
			_, a.alternate[i] = slices.BinarySearch(names, contig.Name)
		}
	}
	return a, nil
}

// groupSize is how many reads go through each stage together, so that their cache
// misses overlap. More would push the first one's memory out before it is used.
const groupSize = 32

// Worker aligns on one thread and owns all the scratch memory that this takes. In
// steady state it allocates nothing.
type Worker struct {
	shared *Aligner
	genome *genome.Genome
	scale  scale
	stats  Stats

	queries  [groupSize + 1]query
	seeder   seeding.Seeder
	screen   kernel.Screen
	polisher polish.Polisher
	finder   places.Finder
	rescuer  rescuer
	exact    match.Searcher
	writer   recordWriter
	lossless losslessWorker

	segments, planned []seeding.Segment
	order             []uint64
	candidates        []places.Candidate
	places            []places.Place
	cigar             sam.Cigar
	masked            dna.Duplex
	kept              []hit
}

// NewWorker makes a worker.
func (a *Aligner) NewWorker() *Worker {
	w := &Worker{shared: a, genome: a.genome, scale: a.scale}
	w.seeder.Table, w.finder.Genome = a.table, a.genome
	w.polisher.Genome, w.polisher.Costs = a.genome, a.options.Scoring.costs()
	w.screen.Match, w.screen.Mismatch = int32(a.options.Scoring.Match), int32(a.options.Scoring.Mismatch)
	for strand, costs := range w.polisher.Costs {
		w.screen.StartBonus[strand], w.screen.EndBonus[strand] = int32(costs.StartBonus), int32(costs.EndBonus)
	}
	return w
}

// Align calls emit with the records of each read, in order. The reads must be
// normalized, and a record is valid only until emit returns. An error from emit
// stops the work and is returned.
func (w *Worker) Align(reads []seqio.Read, emit func(*sam.Record) error) error {
	if err := w.shared.checkReads(reads); err != nil {
		return err
	}
	w.writer.emit, w.writer.err = emit, nil
	if w.shared.options.Lossless != nil {
		w.alignLossless(reads)
		return w.writer.err
	}
	for len(reads) > 0 && w.writer.err == nil {
		size := groupLength(reads, groupSize)
		w.alignGroup(reads[:size])
		reads = reads[size:]
	}
	return w.writer.err
}

func (a *Aligner) checkReads(reads []seqio.Read) error {
	limit := a.options.MaxReadLength()
	for i := range reads {
		switch read := &reads[i]; {
		case len(read.Bases) > limit:
			return read.Errorf("the read is longer than the limit of %d bases", limit)
		case (read.Mate == seqio.First) != (i+1 < len(reads) && reads[i+1].Mate == seqio.Second), i == 0 && read.Mate == seqio.Second:
			return read.Errorf("a first mate must be directly followed by its second")
		}
	}
	return nil
}

// groupLength is about size reads, without parting a pair.
func groupLength(reads []seqio.Read, size int) int {
	if size = min(size, len(reads)); reads[size-1].Mate == seqio.First {
		size++
	}
	return size
}

// fragmentLength is 2 if the first read has a mate, and 1 if not.
func fragmentLength(first *seqio.Read) int {
	if first.Mate == seqio.First {
		return 2
	}
	return 1
}

// alignGroup takes reads through every stage.
func (w *Worker) alignGroup(reads []seqio.Read) {
	group := w.seedGroup(reads) // a few disjoint seeds each, and their hits
	for len(group) > 0 {
		fragment := group[:fragmentLength(group[0].read)]
		proper := w.place(fragment)
		for i := range fragment {
			w.countPlaces(&fragment[i])
			w.splitRead(&fragment[i])
			w.rate(fragment, i, proper)
		}
		w.writeFragment(fragment, proper)
		group = group[len(fragment):]
	}
}

// place searches until the best placement of a read or pair is settled or the
// budget is spent, and reports whether it is a proper pair.
func (w *Worker) place(fragment []query) (proper bool) {
	for {
		for i := range fragment {
			w.verify(&fragment[i])
		}
		proper = w.choose(fragment) // pairs and polishes
		if !w.rescue(fragment, proper, fewRescues) && !w.deepen(fragment, proper) && !w.rescue(fragment, proper, maxRescues) {
			return w.accept(fragment, proper)
		}
	}
}
