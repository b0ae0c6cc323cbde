package align

import (
	"slices"

	"github.com/culver-bio/culver/align/match"
	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/seqio"
)

const (
	// Up to fewRescues windows cost less than seeding the mate further.
	fewRescues = 4
	maxRescues = 50
	// shortestMate is the shortest read that its mate can place.
	shortestMate = 12
	// A mate shorter than this is too short to vote, and must match exactly.
	shortestVoter = 20

	gramLength = 8
	gramSlots  = 1 << 12
	// leastVotes is the grams that must agree on a diagonal: a match of 11, or two of 9.
	leastVotes = 4
	// rescuedHits is how many diagonals of a window are proposed, by votes.
	rescuedHits = 16
)

// rescuer finds a read in a window by letting short grams vote for diagonals.
type rescuer struct {
	// grams holds gram<<16 | offset+1. One that recurs keeps its last offset, which
	// still votes for every copy in the window.
	grams  [gramSlots]uint32
	votes  []uint16
	window dna.Strand
	text   []byte
	order  []uint64
}

// rescue searches for a mate beside the hits where it could change the outcome. It
// does so if there are at most limit of them, or limit is the budget, and reports whether it did.
func (w *Worker) rescue(fragment []query, proper bool, limit int) (searched bool) {
	if len(fragment) == 1 || w.shared.options.SkipRescue {
		return false
	}
	for i := range fragment {
		q, mate := &fragment[i], &fragment[1-i]
		if q.best == none || mate.Length < shortestMate || q.rescues == maxRescues {
			continue
		}
		least := w.leastAnchor(q, mate, proper)
		anchors := w.rescuer.order[:0]
		for j := range q.hits {
			if h := &q.hits[j]; int(h.rank) >= least && !h.rescued && q.competes(h) && !w.hasSeededPartner(h, mate) {
				anchors = append(anchors, uint64(q.perfect-int(h.rank))<<48|q.tieBreak(h)>>48<<32|uint64(j))
			}
		}
		if w.rescuer.order = anchors; len(anchors) == 0 || len(anchors) > limit && limit < maxRescues {
			continue
		}
		if slices.Sort(anchors); int(q.chosen().rank) < max(w.minScore(q)+w.polisher.Perfect(0)/2, q.perfect/3) { // most likely all by chance
			anchors, q.rescues = anchors[:min(len(anchors), fewRescues)], max(q.rescues, maxRescues-fewRescues)
		}
		for _, anchor := range anchors[:min(len(anchors), maxRescues-q.rescues)] {
			w.searchBeside(q, &q.hits[uint32(anchor)], mate)
		}
		// The mate's new hits may settle the pair, so its own rescues wait.
		return true
	}
	return false
}

// hasSeededPartner reports whether seeds have found the whole mate beside a hit. They
// would then have found any near-equal place in the window too.
func (w *Worker) hasSeededPartner(h *hit, mate *query) bool {
	if h.partner == none {
		return false
	}
	partner := &mate.hits[h.partner]
	return partner.state == exact && w.seedEvidence(mate, partner) >= mismatchWeight && !w.isClipped(mate, partner)
}

// leastAnchor is the least rank of a hit of q that, with an unseen hit of the mate
// beside it, could come within the settling margin of the chosen placement.
func (w *Worker) leastAnchor(q, mate *query, proper bool) int {
	margin := settled - w.confidence(mate, mate.chosen())
	if !proper {
		margin += w.scale.unpaired
	}
	margin = min(margin, settled+w.scale.unpaired)
	return max(int(q.chosen().rank)-(margin+w.scale.point-1)/w.scale.point+1, w.minPairedScore(q)+w.polisher.Perfect(0)/2)
}

func (w *Worker) searchBeside(q *query, anchor *hit, mate *query) {
	anchor.rescued = true
	q.rescues++
	w.stats.Work.Rescues++
	bounds := &w.genome.Contigs[w.genome.NearestContig(anchor.diagonal+q.Length/2)]
	for i := range w.shared.inserts.orientations {
		window := w.shared.inserts.orientations[i].window(anchor.outer(q.Length), anchor.strand, q.read.Mate == seqio.First)
		low, high := window.diagonals(mate.Length)
		start, end := max(low, bounds.Start), min(high+mate.Length, bounds.End)
		switch {
		case end-start < shortestMate:
		case mate.Length < shortestVoter:
			w.proposeExact(mate, int(window.strand), start, end)
		default:
			w.proposeVoted(mate, window, start, end)
		}
	}
	w.seeder.Prefetch.Flush()
}

// proposeVoted proposes the diagonals with the most votes. Of the copies in a tandem
// repeat, which tie, those at the likeliest distance come first.
func (w *Worker) proposeVoted(q *query, window mateWindow, start, end int) {
	const costShift, votesShift = 24, 48
	origin := start - q.Length
	w.order = w.rescuer.vote(w.genome, &q.Planes[window.strand], start, end, w.order[:0])
	for i, diagonal := range w.order {
		cost, proper := window.cost(origin + int(diagonal) + q.Length&-int(window.strand))
		if !proper {
			cost = w.scale.unpaired
		}
		w.order[i] |= uint64(^w.rescuer.votes[diagonal])<<votesShift | uint64(cost)<<costShift
	}
	slices.Sort(w.order)
	for _, key := range w.order[:min(len(w.order), rescuedHits)] {
		w.propose(q, origin+int(key&(1<<costShift-1)), int(window.strand), 0)
	}
}

// proposeExact proposes the exact occurrences of a read in a window, found by KMP.
func (w *Worker) proposeExact(q *query, strand, start, end int) {
	r := &w.rescuer
	if q.Unknown > 0 || w.exact.Reset(q.Planes[strand].Codes(r.text, dna.Unknown), match.Options{Algorithm: match.KMP}) != nil {
		return
	}
	w.genome.Window(&r.window, start, end)
	r.text = r.window.Codes(r.text, dna.Unknown)
	w.exact.Feed(r.text, func(found match.Hit) bool {
		w.propose(q, start+int(found.Start), strand, 0)
		return true
	})
}

func gramOf(low, high uint64) (gram, slot uint32) {
	gram = uint32(byte(low)) | uint32(byte(high))<<8
	return gram, (gram ^ gram>>4) & (gramSlots - 1)
}

// gramBlock is how many grams one word of each plane yields.
const gramBlock = 64 - gramLength

// vote appends the diagonals of [start, end) with enough votes, each counted from start less the read's length.
func (r *rescuer) vote(g *genome.Genome, read *dna.Strand, start, end int, out []uint64) []uint64 {
	r.markGrams(read, true)
	r.votes = dna.Resized(r.votes, end-start+read.Length+1)
	clear(r.votes)
	for block, last := start, end-gramLength; block <= last; block += gramBlock {
		low, high := g.Bits(block)
		for position := block; position <= min(block+gramBlock-1, last); position, low, high = position+1, low>>1, high>>1 {
			if gram, slot := gramOf(low, high); r.grams[slot]>>16 == gram && r.grams[slot] != 0 {
				diagonal := position - start + read.Length - int(r.grams[slot]&0xffff-1)
				if r.votes[diagonal]++; r.votes[diagonal] == leastVotes {
					out = append(out, uint64(diagonal))
				}
			}
		}
	}
	r.markGrams(read, false)
	return out
}

func (r *rescuer) markGrams(read *dna.Strand, present bool) {
	for block, last := 0, read.Length-gramLength; block <= last; block += gramBlock {
		low, high := dna.Bits(read.Low, block), dna.Bits(read.High, block)
		for offset := block; offset <= min(block+gramBlock-1, last); offset, low, high = offset+1, low>>1, high>>1 {
			gram, slot := gramOf(low, high)
			if r.grams[slot] = 0; present {
				r.grams[slot] = gram<<16 | uint32(offset+1)
			}
		}
	}
}
