// Package lossless finds every place of a read within a number of edits.
//
// Three routes propose candidates, each complete by the pigeonhole principle:
// exact segments in the table; windows with an edit or two, through their variants
// in the table; and, for reads too short for either, a scan of the whole reference
// for the variants of short pieces of many reads at once.
package lossless

import (
	"slices"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/kmer"
	"github.com/culver-bio/culver/internal/places"
	"github.com/culver-bio/culver/internal/seeding"
)

// Limits are the sizes at which the search changes method to bound its memory.
type Limits struct {
	// Places is the most that are held, for one read or for one scan's reads together.
	Places int
	// Entries is the most that the table route examines for a read; a scan is quicker beyond.
	Entries int
	// Keys is the most variants that one scan looks for.
	Keys int
	// Section is how many bases a scan covers between resolving its candidates.
	Section int
}

// DefaultLimits hold a thread to about 200 MB.
var DefaultLimits = Limits{Places: 1 << 21, Entries: 1 << 22, Keys: 1 << 20, Section: 1 << 18}

// Query is a read and what was found for it.
type Query struct {
	seeding.Read
	// Radius is the number of edits within which Places is complete.
	Radius int
	// Places is in no order. If Overflow is set there were too many to hold, and
	// Searcher.Each finds them again.
	Places   []places.Place
	Overflow bool

	// During a scan: candidates whose cluster may still grow, and whether no more places are wanted.
	pending []places.Candidate
	stopped bool
}

// Counts is the work done.
type Counts struct {
	Entries, Candidates, WindowReads, ScanReads, Scans int64
}

// Searcher is one thread's scratch.
type Searcher struct {
	Counts
	Limits         Limits
	MismatchesOnly bool

	genome *genome.Genome
	seeder *seeding.Seeder
	finder *places.Finder
	screen kernel.Screen
	scan   scanner

	segments, planned []seeding.Segment
	entries           []uint64
	candidates        []places.Candidate
	seen              []places.Candidate
}

// NewSearcher makes a searcher that shares a thread's seeder and finder.
func NewSearcher(seeder *seeding.Seeder, finder *places.Finder, mismatchesOnly bool) *Searcher {
	return &Searcher{Limits: DefaultLimits, MismatchesOnly: mismatchesOnly, genome: finder.Genome, seeder: seeder, finder: finder}
}

// fewEntries is the total below which evenly spread segments are not worth improving on.
const fewEntries = 96

// Search finds the places within radius through the table. If the table cannot
// serve, it reports false and the query needs Scan.
func (s *Searcher) Search(q *Query, radius int) bool {
	q.Radius, q.Places, q.Overflow = radius, q.Places[:0], false
	// Each N is an edit wherever the read lies, and no segment holds one.
	weight := radius + 1 - q.Unknown
	if weight <= 0 {
		return true
	}
	if !s.chooseSegments(q, weight) {
		return false
	}
	total := 0
	for i := range s.segments {
		s.segments[i].Narrow()
		s.seeder.WantEntries(&s.segments[i])
		total += len(s.segments[i].Entries)
	}
	if s.seeder.Prefetch.Flush(); total > s.Limits.Entries {
		return false
	}
	s.Entries += int64(total)
	s.candidates = s.candidates[:0]
	for i := range s.segments {
		segment := &s.segments[i]
		s.entries = segment.AppendMatches(s.entries[:0], total)
		for _, entry := range s.entries {
			s.candidates = append(s.candidates, places.NewCandidate(s.seeder.Diagonal(segment, entry, q.Length)))
		}
	}
	q.Places = s.resolve(q.Places, q, s.sift(q, s.candidates))
	return true
}

// Route is a way to find candidates.
type Route int

// The routes, quickest first.
const (
	Exact Route = iota
	Windows
	Scanning
)

// RouteOf returns the quickest route that the read's length and seeds allow.
func (s *Searcher) RouteOf(q *Query, radius int) Route {
	weight, planned := radius+1-q.Unknown, false
	if s.seeder.MostDisjoint(&q.Read) >= weight {
		return Exact
	}
	if s.planned, planned = s.seeder.Cheapest(s.planned[:0], &q.Read, weight, kmer.UnknownReach); planned {
		return Windows
	}
	return Scanning
}

// IsCheap reports whether a search to the radius has few candidates.
func (s *Searcher) IsCheap(q *Query, radius int) bool { return s.spread(q, radius+1-q.Unknown) }

func (s *Searcher) spread(q *Query, count int) bool {
	s.segments = s.seeder.Spread(s.segments[:0], &q.Read, count)
	s.seeder.Prefetch.Flush()
	s.seeder.Lookup(s.segments)
	total := 0
	for i := range s.segments {
		total += len(s.segments[i].Entries)
	}
	return len(s.segments) >= count && total <= fewEntries
}

// windowsWorthwhile is the number of entries above which windows may be the cheaper plan.
const windowsWorthwhile = 4000

func (s *Searcher) chooseSegments(q *Query, weight int) bool {
	if s.spread(q, weight) {
		return true
	}
	fits, exact := len(s.segments) == weight, false
	if fits {
		if s.planned, exact = s.seeder.Cheapest(s.planned[:0], &q.Read, weight, 0); !exact {
			return true // too long a read to plan for: the spread segments stand
		}
		total := 0
		for i := range s.planned {
			total += len(s.planned[i].Entries)
		}
		if s.segments = append(s.segments[:0], s.planned...); total < windowsWorthwhile {
			return true
		}
	}
	var planned bool
	if s.planned, planned = s.seeder.Cheapest(s.planned[:0], &q.Read, weight, kmer.UnknownReach); !planned {
		return fits
	}
	if !fits {
		s.WindowReads++
	}
	s.segments = s.segments[:0]
	for _, segment := range s.planned {
		if segment.Edits == 0 {
			s.segments = append(s.segments, segment)
		} else {
			s.segments = s.seeder.AppendWindow(s.segments, &q.Read, int(segment.Offset), int(segment.Edits), !s.MismatchesOnly)
		}
	}
	return true
}

// sift drops, in place, repeated candidates and those that are certainly over the radius.
func (s *Searcher) sift(q *Query, candidates []places.Candidate) []places.Candidate {
	candidates = s.distinct(candidates)
	s.Candidates += int64(len(candidates))
	if !s.MismatchesOnly && (q.Radius > kernel.ScreenReach || len(candidates) <= 2) {
		return candidates
	}
	s.screen.SetRead(&q.Planes)
	kept := candidates[:0]
	s.want(q, candidates[:min(len(candidates), kernel.ScreenLanes)])
	for len(candidates) > 0 {
		batch := candidates[:min(len(candidates), kernel.ScreenLanes)]
		candidates = candidates[len(batch):]
		s.want(q, candidates[:min(len(candidates), kernel.ScreenLanes)])
		if s.MismatchesOnly {
			for _, candidate := range batch {
				if places.Hamming(s.genome, &q.Planes[candidate.Strand()], candidate.Diagonal()) <= q.Radius {
					kept = append(kept, candidate)
				}
			}
			continue
		}
		for lane, candidate := range batch {
			s.screen.SetLane(lane, s.genome.Planes, candidate.Diagonal(), candidate.Strand())
		}
		s.screen.Run()
		for lane, candidate := range batch {
			if int(s.screen.Edits[lane]) <= q.Radius {
				kept = append(kept, candidate)
			}
		}
	}
	return kept
}

func (s *Searcher) want(q *Query, candidates []places.Candidate) {
	for _, candidate := range candidates {
		s.genome.Want(&s.seeder.Prefetch, candidate.Diagonal()-kernel.ScreenReach, candidate.Diagonal()+q.Length+kernel.ScreenReach)
	}
	s.seeder.Prefetch.Flush()
}

// distinct drops most repeats, through a table that forgets on collision.
func (s *Searcher) distinct(candidates []places.Candidate) []places.Candidate {
	size := 16
	for size < 2*len(candidates) && size < 1<<15 {
		size *= 2
	}
	s.seen = dna.Resized(s.seen, size)
	clear(s.seen)
	return slices.DeleteFunc(candidates, func(candidate places.Candidate) bool {
		slot := &s.seen[uint64(candidate)*0x9e3779b97f4a7c15>>40&uint64(size-1)]
		repeated := *slot == candidate
		*slot = candidate
		return repeated
	})
}

func (s *Searcher) resolve(out []places.Place, q *Query, candidates []places.Candidate) []places.Place {
	if s.MismatchesOnly {
		return s.finder.ResolveUngapped(out, &q.Planes, candidates, q.Radius)
	}
	return s.finder.Resolve(out, &q.Planes, candidates, q.Radius)
}

// Each visits a query's places until visit returns false, in the same order each time.
func (s *Searcher) Each(q *Query, visit func(places.Place) bool) {
	if q.Overflow {
		s.stream(q, visit)
		return
	}
	for _, place := range q.Places {
		if !visit(place) {
			return
		}
	}
}
