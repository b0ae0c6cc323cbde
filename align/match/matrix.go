package match

import (
	"math/bits"

	"github.com/culver-bio/culver/internal/dna"
)

// matrix holds one column of the edit matrix of the pattern without its last
// character. Adding whether that one matches the next character of the text gives
// the distance of an alignment that ends on it, and so never ends in a gap.
type matrix struct {
	rows   int
	bottom int // the value in the last row

	column []int // for DP

	// For Myers: the steps between rows, and the rows that each character matches.
	rises, falls, matching []uint64
}

func (m *matrix) prepareMyers(p *pattern) {
	words := dna.Words(p.length() - 1)
	m.matching = dna.Resized(m.matching, 257*words) // the last is for no character
	clear(m.matching)
	for character := range 256 {
		for row := range p.length() - 1 {
			if p.matches(row, byte(character)) {
				m.matching[character*words+row>>6] |= 1 << (row & 63)
			}
		}
	}
}

func (m *matrix) restart(length int, algorithm Algorithm) {
	m.rows, m.bottom, m.column, m.rises, m.falls = length-1, length-1, m.column[:0], m.rises[:0], m.falls[:0]
	for row := 0; row < length && algorithm == DP; row++ {
		m.column = append(m.column, row)
	}
	for row := 0; row < m.rows && algorithm == Myers; row += 64 {
		m.rises, m.falls = append(m.rises, ^uint64(0)), append(m.falls, 0)
	}
}

const noCharacter = 256

// stepColumn moves on by one character, cell by cell. The first row stays 0: an
// alignment may start anywhere.
func (m *matrix) stepColumn(p *pattern, character int) {
	diagonal := 0
	for row := 1; row <= m.rows; row++ {
		if character == noCharacter || !p.matches(row-1, byte(character)) {
			diagonal++
		}
		diagonal, m.column[row] = m.column[row], min(diagonal, m.column[row]+1, m.column[row-1]+1)
	}
	m.bottom = m.column[m.rows]
}

// stepBits is stepColumn on the differences between neighbouring cells.
func (m *matrix) stepBits(character int) {
	var carry, up, down uint64
	for word, equal := range m.matching[character*len(m.rises):][:len(m.rises)] {
		rises, falls, upBelow, downBelow := m.rises[word], m.falls[word], up>>63, down>>63
		var same uint64
		same, carry = bits.Add64(equal&rises, rises, carry)
		same = same ^ rises | equal | falls
		up, down = falls|^(same|rises), same&rises
		shifted := up<<1 | upBelow
		m.rises[word], m.falls[word] = down<<1|downBelow|^(same|shifted), same&shifted
	}
	last := uint(m.rows-1) & 63
	m.bottom += int(up>>last&1) - int(down>>last&1)
}

// stepBeyond returns the distance of the next end past the text.
func (m *matrix) stepBeyond() int {
	edits := m.bottom + 1
	if len(m.column) > 0 {
		m.stepColumn(nil, noCharacter)
	} else {
		m.stepBits(noCharacter)
	}
	return edits
}

func (s *Searcher) searchMatrix(yield func(Hit) bool) bool {
	m, p := &s.matrix, &s.pattern
	for _, character := range s.text[s.next-s.offset:] {
		edits := m.bottom
		if !p.matches(m.rows, character) {
			edits++
		}
		if len(m.column) > 0 {
			m.stepColumn(p, int(character))
		} else {
			m.stepBits(int(character))
		}
		s.next++
		s.Alignments++
		s.Comparisons += int64(m.rows + 1)
		switch {
		case edits > s.options.MaxEdits:
		case !s.options.Places:
			if !s.exact(int(s.next-s.offset)-p.length(), yield) {
				return false
			}
		case !s.addEnd(s.next, edits, yield):
			return false
		}
	}
	return true
}
