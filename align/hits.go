package align

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/kernel"
)

const none = -1

// hit is a diagonal on which a read may lie.
type hit struct {
	// diagonal is where the read's strand starts on the axis if there is no gap.
	diagonal int
	// seeded marks the cells of the read that fully searched seeds match here.
	seeded uint64
	// rank is the score with the bonuses for unclipped ends: an estimate while the hit is rough.
	rank     int32
	ungapped int32 // the rank without gaps
	// support is the weight that the mate adds, through the hit partner or unpaired.
	support, partner int32
	alignment        int32 // index into the query's alignments, or none
	next             int32 // in the chain of its bin
	// edits is a lower bound on the distance of any alignment that keeps near the diagonal.
	edits int16
	// drift is how far gaps move the read's 5' end off the diagonal.
	drift     int16
	strand    uint8
	state     hitState
	alternate bool
	rescued   bool // the mate has been searched for beside it
}

type hitState uint8

const (
	rough  hitState = iota
	exact           // the rank is final
	merged          // the diagonal is part of another hit's alignment
)

// outer is where the read's 5' end would lie if it were not clipped.
func (h *hit) outer(length int) int { return h.diagonal + int(h.drift) + length&-int(h.strand) }

// binShift sizes the bins that hits are chained by: about an insert's range.
const binShift = 9

// hitSet holds each strand and diagonal once, and finds those in a range.
type hitSet struct {
	hits  []hit
	heads []int32 // a hash table of bins, a power of two long
}

func (s *hitSet) clearHits() { s.hits, s.heads = s.hits[:0], append(s.heads[:0], none) }

func (s *hitSet) head(bin int) *int32 {
	return &s.heads[uint64(bin)*0x9e3779b97f4a7c15>>40&uint64(len(s.heads)-1)]
}

// addHit returns the index of the hit, and whether it is new.
func (s *hitSet) addHit(diagonal, strand int) (index int, added bool) {
	head := s.head(diagonal >> binShift)
	for i := *head; i != none; i = s.hits[i].next {
		if h := &s.hits[i]; h.diagonal == diagonal && int(h.strand) == strand {
			return int(i), false
		}
	}
	index = len(s.hits)
	s.hits = append(s.hits, hit{diagonal: diagonal, strand: uint8(strand), partner: none, alignment: none, next: *head})
	if *head = int32(index); len(s.hits) > 4 && 2*len(s.hits) > len(s.heads) {
		s.rehash(max(4*len(s.heads), 64))
	}
	return index, true
}

func (s *hitSet) rehash(size int) {
	s.heads = dna.Resized(s.heads, size)
	for i := range s.heads {
		s.heads[i] = none
	}
	for i := range s.hits {
		head := s.head(s.hits[i].diagonal >> binShift)
		s.hits[i].next, *head = *head, int32(i)
	}
}

// expect makes room for so many more hits at once.
func (s *hitSet) expect(count int) {
	if total := len(s.hits) + count; count > 16 && 2*total > len(s.heads) {
		s.rehash(4 << bits.Len(uint(total)))
	}
}

// within calls visit for each hit on a strand whose diagonal is from low to high.
func (s *hitSet) within(strand uint8, low, high int, visit func(index int, h *hit)) {
	if len(s.hits) <= high>>binShift-low>>binShift+4 {
		for i := range s.hits {
			if h := &s.hits[i]; h.strand == strand && h.diagonal >= low && h.diagonal <= high {
				visit(i, h)
			}
		}
		return
	}
	for bin := low >> binShift; bin <= high>>binShift; bin++ {
		for i := *s.head(bin); i != none; i = s.hits[i].next {
			if h := &s.hits[i]; h.diagonal>>binShift == bin && h.strand == strand && h.diagonal >= low && h.diagonal <= high {
				visit(int(i), h)
			}
		}
	}
}

// propose adds a hit, and asks for the memory that verifying it reads.
func (w *Worker) propose(q *query, diagonal, strand int, seeded uint64) {
	index, added := q.addHit(diagonal, strand)
	if q.hits[index].seeded |= seeded; added {
		w.genome.Want(&w.seeder.Prefetch, diagonal-kernel.ScreenReach, diagonal+q.Length+kernel.ScreenReach)
	}
}
