package match

import "github.com/culver-bio/culver/internal/dna"

type boyerMoore struct {
	// last is the rightmost position of the pattern that a character matches, or -1.
	last [256]int
	// shifts[n] is the least shift that agrees with a matched suffix of n characters.
	shifts []int
}

func (b *boyerMoore) prepare(p *pattern) {
	length := p.length()
	for character := range b.last {
		position := length - 1
		for position >= 0 && !p.matches(position, byte(character)) {
			position--
		}
		b.last[character] = position
	}
	b.shifts = dna.Resized(b.shifts, length+1)
	// A shift serves every suffix up to the first position where the pattern
	// cannot agree with its shifted self, so trying them in order finds the least.
	for shift, served := 1, 0; served <= length; shift++ {
		agree := 0
		for agree+shift < length && p.compatible(length-1-agree, length-1-agree-shift) {
			agree++
		}
		if agree+shift >= length {
			agree = length
		}
		for ; served <= agree; served++ {
			b.shifts[served] = shift
		}
	}
}

func (s *Searcher) searchBoyerMoore(yield func(Hit) bool) bool {
	b, p, length := &s.boyerMoore, &s.pattern, s.pattern.length()
	index := int(s.next - s.offset)
	for index+length <= len(s.text) {
		position := length - 1
		for position >= 0 && p.matches(position, s.text[index+position]) {
			position--
		}
		s.Alignments++
		s.Comparisons += int64(length - max(position, 0))
		if position >= 0 {
			index += max(b.shifts[length-1-position], position-b.last[s.text[index+position]])
			continue
		}
		if !s.exact(index, yield) {
			return false
		}
		index += b.shifts[length]
	}
	s.next = s.offset + int64(index)
	return true
}
