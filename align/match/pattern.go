package match

import (
	"fmt"
	"strconv"

	"github.com/culver-bio/culver/internal/dna"
)

// pattern has one test for each position: a character c of the text matches if
// c&mask == want. Nucleotide text is stored one bit for each base, so that the
// same test serves bytes and IUPAC codes.
type pattern struct {
	masks, wants []byte
	nucleotides  bool
	degenerate   bool   // some position matches several characters
	cigar        string // of an exact match
}

// unknownBase is in no set of bases.
const unknownBase = 16

var baseBits = func() (table [256]byte) {
	for value, letter := range dna.Plain {
		if table[value] = unknownBase; letter != 0 && letter != 'N' {
			table[value] = dna.BaseSet[letter]
		}
	}
	return table
}()

func (p *pattern) set(text []byte, nucleotides bool) error {
	if len(text) != p.length() {
		p.cigar = ""
	}
	p.masks, p.wants, p.nucleotides, p.degenerate = p.masks[:0], p.wants[:0], nucleotides, false
	for i, value := range text {
		if !nucleotides {
			p.masks, p.wants = append(p.masks, 0xff), append(p.wants, value)
			continue
		}
		set := dna.BaseSet[value]
		if set == 0 {
			p.cigar = ""
			return fmt.Errorf("character %d of the pattern, %q, is not a nucleotide code", i+1, []byte{value})
		}
		p.masks, p.wants = append(p.masks, ^set), append(p.wants, 0)
		p.degenerate = p.degenerate || !p.single(i)
	}
	return nil
}

func (p *pattern) length() int { return len(p.masks) }

func (p *pattern) matches(position int, character byte) bool {
	return character&p.masks[position] == p.wants[position]
}

// single reports whether a position matches just one character.
func (p *pattern) single(position int) bool { set := ^p.masks[position]; return set&(set-1) == 0 }

// compatible reports whether some character matches both positions.
func (p *pattern) compatible(one, other int) bool {
	if p.nucleotides {
		return p.masks[one]|p.masks[other] != 0xff
	}
	return p.wants[one] == p.wants[other]
}

func (p *pattern) appendText(text, piece []byte) []byte {
	start := len(text)
	if text = append(text, piece...); p.nucleotides {
		for i, value := range piece {
			text[start+i] = baseBits[value]
		}
	}
	return text
}

// exact reports the occurrence that starts at an index of the held text.
func (s *Searcher) exact(index int, yield func(Hit) bool) bool {
	p := &s.pattern
	end := s.offset + int64(index+p.length())
	if s.options.Places {
		return s.addEnd(end, 0, yield)
	}
	if p.cigar == "" {
		p.cigar = strconv.Itoa(p.length()) + "M"
	}
	return yield(Hit{Start: end - int64(p.length()), End: end, Cigar: p.cigar})
}
