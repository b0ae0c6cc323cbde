// Package seeding chooses the parts of a read to look up.
//
// A segment is a sampled k-mer together with some of its flanks. If n segments
// are disjoint, an alignment with fewer than n edits leaves one of them whole, so
// the table lists its place: the pigeonhole principle.
package seeding

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/kmer"
	"github.com/culver-bio/culver/internal/memory"
)

// Segment is a sampled k-mer of a read and the bases around it that must match too.
type Segment struct {
	Probe kmer.Probe
	// Mask selects the bits in which a matching entry equals the probe.
	Mask uint64
	// Entries holds every matching entry, and others. Lookup and Narrow set it.
	Entries []uint64
	// Offset is where the k-mer starts in the read.
	Offset int32
	// The segment reaches this many bases before and after the k-mer.
	Before, After uint8
	// Edits is 0 but for a window that Cheapest chose, which has only an Offset
	// and is searched through its variants.
	Edits uint8
}

// AppendMatches appends the entries that equal the segment, until out is limit long.
func (s *Segment) AppendMatches(out []uint64, limit int) []uint64 {
	for _, entry := range s.Entries {
		if (entry^s.Probe.Want)&s.Mask == 0 {
			if len(out) >= limit {
				break
			}
			out = append(out, entry)
		}
	}
	return out
}

// Narrow shortens a long list of entries, keeping all that match.
func (s *Segment) Narrow() { s.Entries = kmer.Narrow(s.Entries, s.Probe, s.Mask) }

// Read is a read prepared for seeding. Reusing one keeps its memory.
type Read struct {
	Planes dna.Duplex
	Length int
	// Unknown is the number of N.
	Unknown int

	sampled []uint64
	all     []Segment
	hasAll  bool
}

// Seeder is one thread's access to a table.
type Seeder struct {
	Table    *kmer.Table
	Prefetch kernel.Prefetcher
	// Lookups counts the segments looked up.
	Lookups int64

	sampler  kernel.Sampler
	offsets  []int
	plan     planner
	variants variantSearch
}

// Prepare packs and samples bases, each of which is A, C, G, T or N.
func (s *Seeder) Prepare(read *Read, bases []byte) {
	read.Planes.Pack(bases)
	forward := &read.Planes[dna.Forward]
	read.Length, read.Unknown, read.hasAll = len(bases), forward.UnknownCount(), false
	read.sampled = s.sampler.Sample(read.sampled, forward, s.Table.K, s.Table.S)
}

// leftmost packs up to limit disjoint k-mers to the left, which fits the most.
func (s *Seeder) leftmost(read *Read, limit int) []int {
	offsets := s.offsets[:0]
	for at := dna.NextBit(read.sampled, 0, read.Length); at < read.Length && len(offsets) < limit; {
		offsets = append(offsets, at)
		at = dna.NextBit(read.sampled, at+s.Table.K, read.Length)
	}
	s.offsets = offsets
	return offsets
}

// MostDisjoint is the greatest number of disjoint segments that the read has.
func (s *Seeder) MostDisjoint(read *Read) int { return len(s.leftmost(read, read.Length)) }

// Spread appends count disjoint segments, or as many as fit, spaced evenly along
// the read. It does not consult the table, but asks for the memory that Lookup reads.
func (s *Seeder) Spread(out []Segment, read *Read, count int) []Segment {
	offsets, k := s.leftmost(read, count), s.Table.K
	if len(offsets) == 0 {
		return out
	}
	cell, latest := read.Length/len(offsets), read.Length-k
	for i := len(offsets) - 1; i >= 0; i-- {
		ideal := i*cell + (cell-k)/2 + 1
		offsets[i] = dna.PreviousBit(read.sampled, max(min(ideal, latest), offsets[i]))
		latest = offsets[i] - k
	}
	first := len(out)
	for _, offset := range offsets {
		out = append(out, Segment{Probe: s.Table.Probe(&read.Planes, offset), Offset: int32(offset)})
		s.Prefetch.Add(s.Table.SlotAddress(out[len(out)-1].Probe))
	}
	s.shareFlanks(out[first:], read)
	return out
}

// shareFlanks divides the bases between neighbouring segments among them.
func (s *Seeder) shareFlanks(segments []Segment, read *Read) {
	free := 0 // the first base that no earlier segment has
	for i := range segments {
		segment := &segments[i]
		if segment.Edits > 0 {
			free = int(segment.Offset) + s.WindowLength(int(segment.Edits))
			continue
		}
		end := int(segment.Offset) + s.Table.K
		after := read.Length - end
		if i+1 < len(segments) {
			if after = int(segments[i+1].Offset) - end; segments[i+1].Edits == 0 {
				after = (after + 1) / 2
			}
		}
		s.setFlanks(segment, read, int(segment.Offset)-free, after)
		free = end + int(segment.After)
	}
}

// setFlanks extends a segment as far as asked, the table's flanks allow, and no N stops it.
func (s *Seeder) setFlanks(segment *Segment, read *Read, before, after int) {
	before, after = min(before, s.Table.Flank), min(after, s.Table.Flank)
	if offset := int(segment.Offset); read.Unknown > 0 {
		after = min(after, bits.TrailingZeros64(dna.Bits(read.Planes[dna.Forward].Unknown, offset+s.Table.K)))
		before = min(before, bits.TrailingZeros64(dna.Bits(read.Planes[dna.Reverse].Unknown, read.Length-offset)))
	}
	segment.Before, segment.After = uint8(before), uint8(after)
	segment.Mask = s.Table.Mask(segment.Probe, before, after)
}

// Lookup reads the directory for each segment.
func (s *Seeder) Lookup(segments []Segment) {
	s.Lookups += int64(len(segments))
	for i := range segments {
		segments[i].Entries = s.Table.Bucket(segments[i].Probe)
	}
}

// prefetchLines is how much of a list of entries is asked for; the processor
// follows a longer one by itself.
const prefetchLines = 4

// WantEntries asks for the memory of a segment's first entries.
func (s *Seeder) WantEntries(segment *Segment) {
	entries := segment.Entries[:min(len(segment.Entries), 8*prefetchLines)]
	for i := len(entries) - 1; i > 0; i -= 8 {
		s.Prefetch.Add(memory.Address(&entries[i]))
	}
	if len(entries) > 0 {
		s.Prefetch.Add(memory.Address(&entries[0]))
	}
}

// All returns every sampled k-mer of the read in order, looked up, each with all
// its flanks. They overlap. The result is the read's own and must not be changed.
func (s *Seeder) All(read *Read) []Segment {
	if read.hasAll {
		return read.all
	}
	all := read.all[:0]
	for word, set := range read.sampled {
		for ; set != 0; set &= set - 1 {
			offset := 64*word + bits.TrailingZeros64(set)
			all = append(all, Segment{Probe: s.Table.Probe(&read.Planes, offset), Offset: int32(offset)})
			s.Prefetch.Add(s.Table.SlotAddress(all[len(all)-1].Probe))
		}
	}
	s.Prefetch.Flush()
	for i := range all {
		s.setFlanks(&all[i], read, int(all[i].Offset), read.Length-s.Table.K-int(all[i].Offset))
	}
	s.Lookup(all)
	read.all, read.hasAll = all, true
	return all
}

// Diagonal returns where a strand of a read of the given length would start if
// the segment lay at the entry's place and there were no gap.
func (s *Seeder) Diagonal(segment *Segment, entry uint64, length int) (diagonal, strand int) {
	position, strand := s.Table.Locate(entry, segment.Probe)
	offset := int(segment.Offset)
	return position - offset - (length-s.Table.K-2*offset)&-strand, strand
}

// AppendNear appends the entries of the segment's k-mer whose flanks differ in no
// more bases than allowed, or than one flank has. Most chance hits fail that.
func (s *Seeder) AppendNear(out []uint64, segment *Segment, allowed int) []uint64 {
	allowed = min(allowed, int(max(segment.Before, segment.After)))
	for _, entry := range segment.Entries {
		if s.Table.SameKmer(entry, segment.Probe) && s.Table.FlankMismatches(entry, segment.Probe, segment.Mask) <= allowed {
			out = append(out, entry)
		}
	}
	return out
}
