//go:build !noasm

package kernel

import (
	"math"
	"unsafe"

	"github.com/klauspost/cpuid/v2"

	"github.com/culver-bio/culver/internal/dna"
)

//go:generate go run -C _generate . -pkg kernel -out ../kernel_amd64.s -stubs ../stubs_amd64.go

// Levels lists what this build and processor can run, slowest first.
func Levels() []Level {
	switch {
	case !cpuid.CPU.Supports(cpuid.AVX2):
		return []Level{Go}
	case !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512VL, cpuid.AVX512DQ):
		return []Level{Go, AVX2}
	}
	return []Level{Go, AVX2, AVX512}
}

func prefetch(p *Prefetcher) {
	if useAVX2 {
		prefetchAll(&p.addresses[0], len(p.addresses))
	} else {
		prefetchGo(p)
	}
}

func sample(out []uint64, strand *dna.Strand, hashes []uint32, kmers, s, span int) {
	switch {
	case useAVX512:
		sampleAVX512(&out[0], &strand.Low[0], &strand.High[0], &hashes[0], kmers, s, span, smerSalt, smerMultiplier)
	case useAVX2:
		sampleAVX2(&out[0], &strand.Low[0], &strand.High[0], &hashes[0], kmers, s, span, smerSalt, smerMultiplier)
	default:
		sampleGo(out, strand, hashes, kmers, s, span)
	}
}

func screen(s *Screen) {
	switch {
	case useAVX512:
		screenAVX512(&s.text[0].low[0], &s.read[0].low[0], s.rows, &s.strands[0], &s.Match, &s.Edits[0], &s.Ungapped[0])
	case useAVX2:
		for lane := 0; lane < s.lanes; lane += 8 {
			screenAVX2(&s.text[0].low[lane], &s.read[0].low[0], s.rows, &s.strands[lane], &s.Match, &s.Edits[lane], &s.Ungapped[lane])
		}
	default:
		screenGo(s)
	}
}

// The vectors keep their state in rows that lie statePitch lanes apart, so that one
// register addresses them all. Each kind has a row for even diagonals, then for odd:
// deletions and insertions that leave the cell, the best score, and a ceiling that is 0 outside the band.
const (
	statePitch  = 1312
	bestRows    = 4
	ceilingRows = 6
	stateRows   = 8
)

func fillAffine(a *Affine, read, text []byte, width int) {
	if !useAVX2 || a.stride > statePitch-2*affineLanes {
		fillAffineGo(a, read, text, width)
		return
	}
	first, state := a.layOutRows(read), a.layOutState(width)
	a.layOutText(text)
	var scores [16]int8
	for difference := range scores {
		scores[difference] = int8(a.costs.Score(0, byte(difference)))
	}
	clear(a.cells[:2*a.stride])
	if useAVX512 {
		affineAVX512(&a.cells[0], &state[0], &a.rowCodes[first], &a.floors[first], &a.bonuses[first], &a.textCodes[0], a.stride, a.steps, &scores, &a.costs.DeletionOpen)
	} else {
		affineAVX2(&a.cells[0], &state[0], &a.rowCodes[first], &a.floors[first], &a.bonuses[first], &a.textCodes[0], a.stride, a.steps, &scores, &a.costs.DeletionOpen)
	}
	copy(a.best[:a.stride], state[bestRows*statePitch:])
	copy(a.best[a.stride:], state[(bestRows+1)*statePitch:])
}

// layOutState leaves a vector of zeros on each side of every row.
func (a *Affine) layOutState(width int) []int16 {
	a.gaps = dna.Resized(a.gaps, stateRows*statePitch+2*affineLanes)
	// Aligned, so that a vector stored in one step is forwarded to the next.
	padded := a.gaps[int(-uintptr(unsafe.Pointer(&a.gaps[0]))&63)/2:]
	for row := range stateRows {
		clear(padded[row*statePitch:][:a.stride+2*affineLanes])
	}
	state := padded[affineLanes:]
	fill(state[ceilingRows*statePitch:][:(width+1)/2], math.MaxInt16)
	fill(state[(ceilingRows+1)*statePitch:][:width/2], math.MaxInt16)
	return state
}

// layOutRows puts row r at index first-r, and returns first. Rows outside the
// read match nothing and cannot be best.
func (a *Affine) layOutRows(read []byte) (first int) {
	first, last := a.steps, a.steps-len(read)
	size := first + a.stride
	a.rowCodes, a.floors, a.bonuses = dna.Resized(a.rowCodes, size), dna.Resized(a.floors, size), dna.Resized(a.bonuses, size)
	fill(a.rowCodes[:last], UnknownInRead)
	fill(a.rowCodes[first:], UnknownInRead)
	whole := len(read) &^ 7
	if whole > 0 {
		widenBackwards(&a.rowCodes[first-1], &read[0], whole/8)
	}
	for row := whole; row < len(read); row++ {
		a.rowCodes[first-1-row] = int16(read[row])
	}
	clear(a.floors)
	a.floors[first] = a.costs.StartBonus
	fill(a.bonuses[:last], never)
	clear(a.bonuses[last:first])
	fill(a.bonuses[first:], never)
	a.bonuses[last] = a.costs.EndBonus
	return first
}

// layOutText puts the base that ends a text prefix of length n at index n.
func (a *Affine) layOutText(text []byte) {
	a.textCodes = dna.Resized(a.textCodes, max(a.steps+a.stride, len(text))+1)
	a.textCodes[0] = UnknownInText
	whole := len(text) &^ 7
	if whole > 0 {
		widen(&a.textCodes[1], &text[0], whole/8)
	}
	for i := whole; i < len(text); i++ {
		a.textCodes[1+i] = int16(text[i])
	}
	fill(a.textCodes[1+len(text):], UnknownInText)
}

func fill(lanes []int16, value int16) {
	for ; len(lanes) >= 8; lanes = lanes[8:] {
		*(*[8]int16)(lanes) = [8]int16{value, value, value, value, value, value, value, value}
	}
	for i := range lanes {
		lanes[i] = value
	}
}
