package align

import (
	"github.com/culver-bio/culver/internal/lossless"
	"github.com/culver-bio/culver/internal/places"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

// losslessWorker is a worker's scratch for the lossless search.
type losslessWorker struct {
	searcher *lossless.Searcher
	queries  []losslessQuery
	toScan   []*lossless.Query
	tags     sam.Tags
}

type losslessQuery struct {
	lossless.Query
	read     *seqio.Read
	tooShort bool
	choice
}

// heldPlaces is the capacity up to which a query keeps its list for the next batch.
const heldPlaces = 256

func (l *losslessWorker) addWork(work *Work) {
	if s := l.searcher; s != nil {
		work.Entries, work.Candidates = s.Entries, s.Candidates
		work.WindowReads, work.ScanReads, work.Scans = s.WindowReads, s.ScanReads, s.Scans
	}
}

// alignLossless writes each fragment as soon as its places are known. Once a read
// needs a scan of the reference, those after it wait too, so that one scan serves many.
func (w *Worker) alignLossless(reads []seqio.Read) {
	l := &w.lossless
	if l.searcher == nil {
		l.searcher = lossless.NewSearcher(&w.seeder, &w.finder, w.shared.options.Lossless.MismatchesOnly)
	}
	if len(l.queries) < len(reads) {
		l.queries = append(l.queries, make([]losslessQuery, len(reads)-len(l.queries))...)
	}
	waiting, held := l.queries[:0], 0
	for len(reads) > 0 && w.writer.err == nil {
		size := fragmentLength(&reads[0])
		for i := range size {
			waiting = waiting[:len(waiting)+1]
			q := &waiting[len(waiting)-1]
			w.searchLossless(q, &reads[i])
			held += len(q.Places)
		}
		if reads = reads[size:]; len(l.toScan) == 0 || len(reads) == 0 || held > l.searcher.Limits.Places {
			w.writeWaiting(waiting)
			waiting, held = waiting[:0], 0
		}
	}
	l.toScan = l.toScan[:0]
}

func (w *Worker) writeWaiting(waiting []losslessQuery) {
	l := &w.lossless
	l.searcher.Scan(l.toScan)
	l.toScan = l.toScan[:0]
	for rest := waiting; len(rest) > 0 && w.writer.err == nil; {
		size := fragmentLength(rest[0].read)
		w.writePlaces(rest[:size])
		rest = rest[size:]
	}
	for i := 2; i < len(waiting); i++ {
		if cap(waiting[i].Places) > heldPlaces {
			waiting[i].Places = nil
		}
	}
}

// mostEdits is the largest limit that a read's length allows.
func mostEdits(length int, mismatchesOnly bool) int {
	switch {
	case length == 0:
		return -1
	case mismatchesOnly:
		return length * 20 / 100
	}
	return length * 15 / 100
}

func (w *Worker) searchLossless(q *losslessQuery, read *seqio.Read) {
	l, options := &w.lossless, w.shared.options.Lossless
	w.seeder.Prepare(&q.Read, read.Bases)
	q.read, q.tooShort = read, options.MaxEdits > mostEdits(q.Length, options.MismatchesOnly)
	if q.tooShort {
		q.Places, q.Overflow, q.Radius = q.Places[:0], false, none
		return
	}
	onlyBest := options.Report != ReportAll && read.Mate == seqio.Single
	if onlyBest && !l.searcher.IsCheap(&q.Query, options.MaxEdits) && w.searchOutwards(q, options.MaxEdits) {
		return
	}
	if !l.searcher.Search(&q.Query, options.MaxEdits) {
		l.toScan = append(l.toScan, &q.Query)
	}
}

// separateBest is the distance beyond which two best places are taken to be two at any limit.
const separateBest = 1 << 16

// searchOutwards tries smaller radii than the limit, and reports whether one of them
// holds the best places, with an edit to spare for the mapping quality.
func (w *Worker) searchOutwards(q *losslessQuery, limit int) bool {
	for radius := 1; radius < limit && w.lossless.searcher.Search(&q.Query, radius); {
		best := radius + 1
		for _, place := range q.Places {
			best = min(best, int(place.Edits))
		}
		if best >= radius {
			radius = best + 1
			continue
		}
		// In a tandem repeat, places that are apart within this radius may be one within the limit.
		var previous places.Place
		for _, place := range q.Places {
			if int(place.Edits) == best {
				if previous.Strand == place.Strand && max(place.Diagonal-previous.Diagonal, previous.Diagonal-place.Diagonal) < separateBest {
					return false
				}
				previous = place
			}
		}
		return true
	}
	return false
}
