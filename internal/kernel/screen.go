package kernel

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/dna"
)

const (
	// ScreenLanes is the number of candidates screened by one call.
	ScreenLanes = 16
	// ScreenReach is how many diagonals the band covers on each side of a candidate.
	ScreenReach = 15
)

// Screen measures one read against many candidate diagonals, a lane for each.
// It treats every reference base as known, so it never overstates a distance.
type Screen struct {
	// Edits is the edit distance of the whole read, free to start and end anywhere
	// in the band: the banded bit-vector algorithm of Hyyrö (2003), after Myers (1999).
	Edits [ScreenLanes]int32
	// Ungapped is the best local score on the candidate's own diagonal.
	Ungapped [ScreenLanes]int32

	// Scores of the ungapped alignment. A bonus, indexed by strand, is earned by
	// reaching that end of the read.
	Match, Mismatch      int32
	StartBonus, EndBonus [2]int32

	strands [ScreenLanes]int32 // -1 for reverse
	rows    int
	// Both hold one element for every 32 rows.
	text  []textBlock
	read  []readBlock
	lanes int
}

type textBlock struct{ low, high [ScreenLanes]uint32 }

// readBlock holds planes for each strand.
type readBlock struct{ low, high, unknown [2]uint32 }

// SetRead prepares for candidates of a new read, which must not be empty.
func (s *Screen) SetRead(read *dna.Duplex) {
	s.rows = read[0].Length
	words := dna.Words(s.rows)
	s.text = dna.Resized(s.text, 2*words+2)
	s.read = dna.Resized(s.read, 2*words)
	for strand := range read {
		planes := &read[strand]
		for i := range s.read {
			block, word, shift := &s.read[i], i>>1, uint(i&1)*32
			block.low[strand] = uint32(planes.Low[word] >> shift)
			block.high[strand] = uint32(planes.High[word] >> shift)
			block.unknown[strand] = uint32(planes.Unknown[word] >> shift)
		}
	}
}

// SetLane makes lane, and none after it, a candidate: the given strand of the
// read, starting at diagonal. The reference interleaves low and high words.
func (s *Screen) SetLane(lane int, reference []uint64, diagonal, strand int) {
	lane &= ScreenLanes - 1
	s.lanes, s.strands[lane] = lane+1, -int32(strand)
	start := diagonal - ScreenReach
	shift := uint(start) & 63
	text := s.text[:(s.rows+95)>>6*2]
	words := reference[start>>6*2:][:len(text)+2]
	for i := 0; i+1 < len(text) && i+3 < len(words); i += 2 {
		low := words[i]>>shift | words[i+2]<<1<<(63-shift)
		high := words[i+1]>>shift | words[i+3]<<1<<(63-shift)
		text[i].low[lane], text[i+1].low[lane] = uint32(low), uint32(low>>32)
		text[i].high[lane], text[i+1].high[lane] = uint32(high), uint32(high>>32)
	}
}

// Run fills Edits and Ungapped for the lanes that were set.
func (s *Screen) Run() { screen(s) }

func screenGo(s *Screen) {
	for lane := range s.lanes {
		s.Edits[lane] = s.bandedEdits(lane)
		s.Ungapped[lane] = s.ungappedScore(lane)
	}
}

func (s *Screen) window(lane, block int) (low, high uint64) {
	first, second := &s.text[block], &s.text[block+1]
	return uint64(first.low[lane]) | uint64(second.low[lane])<<32,
		uint64(first.high[lane]) | uint64(second.high[lane])<<32
}

// bandedEdits is the least value in the band's last row.
func (s *Screen) bandedEdits(lane int) int32 {
	strand := s.strands[lane] & 1
	var band NarrowBand
	for block := 0; block*32 < s.rows; block++ {
		low, high := s.window(lane, block)
		planes := &s.read[block]
		read := Bases{uint64(planes.low[strand]), uint64(planes.high[strand]), uint64(planes.unknown[strand])}
		band = band.Advance(read, Bases{Low: low, High: high}, min(32, s.rows-block*32))
	}
	least, value, rises, falls := int32(band.First), int32(band.First), band.Rises, band.Falls
	for range 2 * ScreenReach {
		value += int32(rises&1) - int32(falls&1)
		least = min(least, value)
		rises, falls = rises>>1, falls>>1
	}
	return least
}

func (s *Screen) ungappedScore(lane int) int32 {
	strand := s.strands[lane] & 1
	score, best, next := s.StartBonus[strand], int32(0), 0
	for block := 0; block*32 < s.rows; block++ {
		low, high := s.window(lane, block)
		read := &s.read[block]
		differ := uint32(low>>ScreenReach) ^ read.low[strand] | (uint32(high>>ScreenReach) ^ read.high[strand]) | read.unknown[strand]
		for differ &= uint32(dna.Mask(s.rows - block*32)); differ != 0; differ &= differ - 1 {
			row := block*32 + bits.TrailingZeros32(differ)
			score += int32(row-next) * s.Match
			if row > 0 { // the start bonus alone is no alignment
				best = max(best, score)
			}
			score, next = max(score-s.Mismatch, 0), row+1
		}
	}
	return max(best, score+int32(s.rows-next)*s.Match+s.EndBonus[strand])
}
