package seeding

import (
	"math"
	"slices"

	"github.com/culver-bio/culver/internal/dna"
)

// windowCosts is the price, in entries examined, of looking up all variants of a
// window with one and with two edits.
var windowCosts = [...]int64{1: 400, 2: 30000}

// maxPlanCells bounds the planner's memory for long reads.
const maxPlanCells = 1 << 22

// planner picks disjoint segments of least total cost, by dynamic programming over
// the options in the order of their ends.
type planner struct {
	options []option
	costs   []int64
	ending  []int32 // for each position, how many options end at or before it
}

type option struct {
	segment int32 // index into All, or the offset of a window
	edits   uint8
	earlier int32 // how many options end at or before its start
	cost    int64
}

// WindowLength is the length of a window that still holds a sampled k-mer after so many edits.
func (s *Seeder) WindowLength(edits int) int { return s.Table.Window() + edits }

// Cheapest appends the disjoint segments with the fewest entries that together
// have the given weight, in read order. An exact segment weighs 1. If windowEdits
// allows them, a window searched with e edits weighs e+1, since an alignment
// needs that many to hide from it. It reports false if the read is too short.
func (s *Seeder) Cheapest(out []Segment, read *Read, weight, windowEdits int) ([]Segment, bool) {
	all, p := s.All(read), &s.plan
	p.listOptions(s, read, all, windowEdits)
	columns := len(p.options) + 1
	if (weight+1)*columns > maxPlanCells {
		return out, false
	}
	p.costs = dna.Resized(p.costs, (weight+1)*columns)
	clear(p.costs[:columns])
	const impossible = math.MaxInt64 / 2
	rest := func(reached int, option *option) int64 {
		return option.cost + p.costs[max(reached-1-int(option.edits), 0)*columns+int(option.earlier)]
	}
	for reached := 1; reached <= weight; reached++ {
		row, least := p.costs[reached*columns:][:columns], int64(impossible)
		row[0] = least
		for i := range p.options {
			least = min(least, rest(reached, &p.options[i]))
			row[i+1] = least
		}
	}
	if p.costs[len(p.costs)-1] == impossible {
		return out, false
	}
	first := len(out)
	for reached, count := weight, len(p.options); reached > 0; {
		if at := reached*columns + count; p.costs[at] == p.costs[at-1] {
			count--
			continue
		}
		chosen := &p.options[count-1]
		if chosen.edits == 0 {
			out = append(out, all[chosen.segment])
		} else {
			out = append(out, Segment{Offset: chosen.segment, Edits: chosen.edits})
		}
		reached, count = reached-1-int(chosen.edits), int(chosen.earlier)
	}
	slices.Reverse(out[first:])
	s.shareFlanks(out[first:], read)
	return out, true
}

func (p *planner) listOptions(s *Seeder, read *Read, all []Segment, windowEdits int) {
	k := int32(s.Table.K)
	p.options = p.options[:0]
	if windowEdits == 0 {
		earlier := int32(0)
		for i := range all {
			for all[earlier].Offset+k <= all[i].Offset {
				earlier++
			}
			p.options = append(p.options, option{segment: int32(i), earlier: earlier, cost: int64(len(all[i].Entries))})
		}
		return
	}
	p.ending = dna.Resized(p.ending, read.Length+1)
	next, lastUnknown, lastCost := 0, -1, int64(0)
	p.ending[0] = 0
	for end := 1; end <= read.Length; end++ {
		if read.Planes[dna.Forward].Code(end-1) == dna.Unknown {
			lastUnknown = end - 1
		}
		if next < len(all) && int(all[next].Offset+k) == end {
			lastCost = int64(len(all[next].Entries))
			p.options = append(p.options, option{segment: int32(next), earlier: p.ending[all[next].Offset], cost: lastCost})
			next++
		}
		for edits := 1; edits <= windowEdits; edits++ {
			// A window's variants have a few times the hits of the k-mer inside it.
			if start := end - s.WindowLength(edits); start > lastUnknown {
				p.options = append(p.options, option{int32(start), uint8(edits), p.ending[start], windowCosts[edits] + lastCost<<(2*edits)})
			}
		}
		p.ending[end] = int32(len(p.options))
	}
}
