package align

import (
	"fmt"

	"github.com/culver-bio/culver/internal/kmer"
	"github.com/culver-bio/culver/internal/lossless"
	"github.com/culver-bio/culver/internal/memory"
	"github.com/culver-bio/culver/seqio"
)

// forecastReads is how many reads a forecast looks at.
const forecastReads = 500

// Forecast tells the user if a lossless search of reads like these normalized ones
// will take a slower route, what that costs, and which index would be faster. It is
// empty if there is nothing to tell.
func (a *Aligner) Forecast(reads []seqio.Read) string {
	options := a.options.Lossless
	if options == nil {
		return ""
	}
	w := a.NewWorker()
	searcher := lossless.NewSearcher(&w.seeder, &w.finder, options.MismatchesOnly)
	var q lossless.Query
	var counts [lossless.Scanning + 1]int
	shortest := maxReadScore
	reads = reads[:min(len(reads), forecastReads)]
	for i := range reads {
		if w.seeder.Prepare(&q.Read, reads[i].Bases); options.MaxEdits <= mostEdits(q.Length, options.MismatchesOnly) {
			route := searcher.RouteOf(&q, options.MaxEdits)
			if counts[route]++; route != lossless.Exact {
				shortest = min(shortest, q.Length)
			}
		}
	}
	var cost string
	switch {
	case counts[lossless.Scanning] > 0:
		cost = fmt.Sprintf("%d of the first %d reads take a slower route: a scan of the whole reference (%.4g Mbp) for each batch of them",
			counts[lossless.Scanning], len(reads), float64(a.genome.KnownBases())/1e6)
	case counts[lossless.Windows] > 0:
		cost = fmt.Sprintf("%d of the first %d reads take a slower route: segments with edits, at hundreds of look-ups each",
			counts[lossless.Windows], len(reads))
	default:
		return ""
	}
	return fmt.Sprintf("the index's seeds (k=%d) cannot cover -e %d, so %s. Nothing is missed. %s", a.table.K, options.MaxEdits, cost, a.fasterIndex(shortest))
}

// fasterIndex names the longest k whose exact seeds, or else whose one-edit windows, cover reads of a length.
func (a *Aligner) fasterIndex(length int) string {
	weight, known := a.options.Lossless.MaxEdits+1, a.genome.KnownBases()
	for edits := range 2 {
		for k := a.table.K - 2; k >= kmer.MinK; k -= 2 {
			shape := kmer.ChooseShape(a.genome.Length(), known, k)
			if (weight+edits)/(edits+1)*(shape.Window()+edits) <= length {
				return fmt.Sprintf("For many reads of %d bases, an index from 'culver index -k %d' (about %s) would be faster.",
					length, k, memory.Format(9*int64(shape.ExpectedEntries(known))))
			}
		}
	}
	return fmt.Sprintf("No index would be faster for reads of %d bases; a smaller -e would.", length)
}
