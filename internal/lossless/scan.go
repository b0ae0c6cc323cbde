package lossless

import (
	"math"
	"slices"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/genome"
	"github.com/culver-bio/culver/internal/places"
	"github.com/culver-bio/culver/internal/seeding"
)

const (
	// maxGram is the longest stretch of a piece that is matched; more would not be rarer in practice.
	maxGram = 14
	// filterBits sizes the bitmap that rejects most positions; it fits the second-level cache.
	filterBits = 22
	// keyCost is the price of listing one variant, in candidates screened.
	keyCost = 4
)

// key says that a gram of the reference makes a candidate of a query.
type key struct {
	gram   uint64 // its length above its two planes
	query  int32
	offset uint16 // of the piece on the strand
	strand uint8
}

type scanner struct {
	keys     []key
	lengths  uint32 // a bit for each length of gram
	filter   []uint64
	heads    []int32 // for each slot of a coarser hash, where its keys start
	sorted   []key
	variants []seeding.Variant
	grams    []uint64
	fresh    [][]places.Candidate // for each query, the section's candidates
	single   [1]*Query
	found    []places.Place
}

func gramOf(low, high uint64, length int) uint64 {
	mask := uint64(1)<<uint(length&63) - 1
	return uint64(length)<<32 | high&mask<<16 | low&mask
}

func filterSlot(gram uint64) uint64 { return gram * 0x9e3779b97f4a7c15 >> (64 - filterBits) }

// headShift makes a slot of the list of keys out of one of the filter.
const headShift = 4

// Scan finds the places of queries for which Search reported false, in as few
// passes over the reference as the limits allow.
func (s *Searcher) Scan(queries []*Query) {
	s.ScanReads += int64(len(queries))
	for len(queries) > 0 {
		s.scan.keys, s.scan.lengths = s.scan.keys[:0], 0
		count := 0
		for ; count < len(queries) && len(s.scan.keys) < s.Limits.Keys; count++ {
			s.addKeys(queries[count], count)
		}
		held := 0
		s.scanReference(queries[:count], func(q *Query, found []places.Place) bool {
			if held += len(found); held > s.Limits.Places {
				held, q.Places, q.Overflow = held-len(found)-len(q.Places), nil, true
				return false
			}
			q.Places = append(q.Places, found...)
			return true
		})
		queries = queries[count:]
	}
}

// stream scans for one query and holds none of its places.
func (s *Searcher) stream(q *Query, visit func(places.Place) bool) {
	s.scan.keys, s.scan.lengths, s.scan.single[0] = s.scan.keys[:0], 0, q
	s.addKeys(q, 0)
	s.scanReference(s.scan.single[:], func(_ *Query, found []places.Place) bool {
		return !slices.ContainsFunc(found, func(place places.Place) bool { return !visit(place) })
	})
}

// pieceCount chooses how many pieces a read is cut into. More edits in each make fewer
// and longer pieces, which have fewer chance hits but more variants.
func (s *Searcher) pieceCount(q *Query) (best int) {
	least := math.Inf(1)
	for edits := range min(q.Radius, 2) + 1 {
		pieces := (q.Radius + edits + 1) / (edits + 1)
		length, perBase := min(q.Length/pieces, maxGram), 10.0
		if s.MismatchesOnly {
			perBase = 3
		}
		variants := float64(pieces) * math.Pow(perBase*float64(length), float64(edits)) / float64(max(edits, 1))
		if cost := variants * (keyCost + math.Ldexp(float64(s.genome.Length()), -2*length)); cost < least {
			best, least = pieces, cost
		}
	}
	return best
}

// addKeys cuts each strand of a read into pieces whose edits, each plus one, sum to
// more than the radius, so that some piece has no more than its own.
func (s *Searcher) addKeys(q *Query, index int) {
	c := &s.scan
	pieces := s.pieceCount(q)
	length := min(q.Length/pieces, maxGram)
	c.lengths |= 1 << length
	for strand := range q.Planes {
		for piece := range pieces {
			offset, edits := piece*q.Length/pieces, (q.Radius+1+piece)/pieces-1
			c.variants = seeding.AppendVariants(c.variants[:0], &q.Planes[strand], offset, length, edits, !s.MismatchesOnly)
			c.grams = c.grams[:0]
			for _, variant := range c.variants {
				c.addGrams(variant, length)
			}
			slices.Sort(c.grams)
			for _, gram := range slices.Compact(c.grams) {
				c.keys = append(c.keys, key{gram, int32(index), uint16(offset), uint8(strand)})
			}
		}
	}
}

// addGrams cuts a variant to length, or completes it in every way.
func (c *scanner) addGrams(variant seeding.Variant, length int) {
	if int(variant.Length) >= length {
		c.grams = append(c.grams, gramOf(uint64(variant.Low), uint64(variant.High), length))
		return
	}
	for code := range uint64(4) {
		c.addGrams(variant.With(code), length)
	}
}

// indexKeys fills the filter, and groups the keys by slot.
func (c *scanner) indexKeys() {
	c.filter, c.heads = dna.Resized(c.filter, 1<<filterBits/64), dna.Resized(c.heads, 1<<(filterBits-headShift)+1)
	c.sorted = dna.Resized(c.sorted, len(c.keys))
	clear(c.filter)
	clear(c.heads)
	for _, key := range c.keys {
		slot := filterSlot(key.gram)
		c.filter[slot>>6] |= 1 << (slot & 63)
		c.heads[slot>>headShift]++
	}
	for slot := 1; slot < len(c.heads); slot++ {
		c.heads[slot] += c.heads[slot-1]
	}
	for _, key := range c.keys {
		head := &c.heads[filterSlot(key.gram)>>headShift]
		*head--
		c.sorted[*head] = key
	}
}

// scanReference hands over each query's places, section by section, until deliver returns false for it.
func (s *Searcher) scanReference(queries []*Query, deliver func(*Query, []places.Place) bool) {
	c := &s.scan
	s.Scans++
	c.indexKeys()
	for len(c.fresh) < len(queries) {
		c.fresh = append(c.fresh, nil)
	}
	active := len(queries)
	for _, q := range queries {
		q.pending, q.stopped = q.pending[:0], false
	}
	// A piece may start in the padding, where it hangs over a contig's edge.
	last := s.genome.Length() - genome.Margin
	for start := genome.Margin - 64; start < last && active > 0; start += s.Limits.Section {
		end := min(start+s.Limits.Section, last)
		if !s.genome.Blank(start-64, end+64) {
			s.scanSection(queries, start, end)
		}
		for i, q := range queries {
			if s.siftFresh(q, i); len(q.pending) > 0 {
				if c.found = s.resolveClosed(c.found[:0], q, end, end == last); len(c.found) > 0 && !deliver(q, c.found) {
					q.stopped, q.pending, active = true, q.pending[:0], active-1
				}
			}
		}
	}
}

// maxFresh is how many candidates of a query wait before they are screened.
const maxFresh = 1024

func (s *Searcher) scanSection(queries []*Query, start, end int) {
	c := &s.scan
	filter := (*[1 << filterBits / 64]uint64)(c.filter)
	for length := 1; length <= maxGram; length++ {
		for block := start; block < end && c.lengths>>length&1 != 0; block += 32 {
			low, high := s.genome.Bits(block)
			for position := block; position < min(block+32, end); position, low, high = position+1, low>>1, high>>1 {
				gram := gramOf(low, high, length)
				if slot := filterSlot(gram); filter[slot>>6]>>(slot&63)&1 != 0 {
					s.proposeGram(queries, gram, position)
				}
			}
		}
	}
}

func (s *Searcher) proposeGram(queries []*Query, gram uint64, position int) {
	c, slot := &s.scan, filterSlot(gram)>>headShift
	for _, key := range c.sorted[c.heads[slot]:c.heads[slot+1]] {
		if fresh := &c.fresh[key.query]; key.gram == gram {
			if *fresh = append(*fresh, places.NewCandidate(position-int(key.offset), int(key.strand))); len(*fresh) == maxFresh {
				s.siftFresh(queries[key.query], int(key.query))
			}
		}
	}
}

func (s *Searcher) siftFresh(q *Query, index int) {
	fresh := &s.scan.fresh[index]
	if len(*fresh) > 0 && !q.stopped {
		q.pending = append(q.pending, s.sift(q, *fresh)...)
	}
	*fresh = (*fresh)[:0]
}

// resolveClosed resolves the pending candidates whose cluster no position from
// frontier on can join, and keeps the others.
func (s *Searcher) resolveClosed(out []places.Place, q *Query, frontier int, final bool) []places.Place {
	slices.Sort(q.pending)
	pending, open := slices.Compact(q.pending), s.candidates[:0]
	for strand := dna.Reverse; strand >= dna.Forward; strand-- {
		first, _ := slices.BinarySearch(pending, places.NewCandidate(0, strand))
		closed := len(pending)
		for reach := frontier - q.Length; !final && closed > first && pending[closed-1].Diagonal()+places.ClusterGap(q.Radius) >= reach; closed-- {
			reach = min(reach, pending[closed-1].Diagonal())
		}
		out, open = s.resolve(out, q, pending[first:closed]), append(open, pending[closed:]...)
		pending = pending[:first]
	}
	s.candidates, q.pending = open, append(q.pending[:0], open...)
	return out
}
