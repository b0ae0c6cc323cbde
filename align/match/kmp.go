package match

import "github.com/culver-bio/culver/internal/dna"

// kmp is the Knuth-Morris-Pratt automaton. Its shifts rest on equality being
// transitive, which IUPAC codes break, so it runs on the pattern's longest stretch
// without them, the anchor, and the rest is compared wherever the anchor occurs.
type kmp struct {
	start, end int // of the anchor
	// borders[n] is the longest proper prefix of anchor[:n] that is also its suffix.
	borders []int
	matched int
	counted bool // the present offset is in Stats.Alignments
}

func (k *kmp) prepare(p *pattern) {
	k.start, k.end = 0, 0
	for start, end := 0, 1; end <= p.length(); end++ {
		if !p.single(end - 1) {
			start = end
		} else if end-start > k.end-k.start {
			k.start, k.end = start, end
		}
	}
	k.borders = dna.Resized(k.borders, k.end-k.start+1)
	clear(k.borders)
	for length, border := 2, 0; length < len(k.borders); length++ {
		for border > 0 && !p.compatible(k.start+border, k.start+length-1) {
			border = k.borders[border]
		}
		if p.compatible(k.start+border, k.start+length-1) {
			border++
		}
		k.borders[length] = border
	}
}

// searchKMP makes each comparison either read a character or shift the pattern, hence 2n.
func (s *Searcher) searchKMP(yield func(Hit) bool) bool {
	k, length := &s.kmp, s.pattern.length()
	if k.start == k.end {
		return s.searchNaive(yield)
	}
	// The pattern lies at index-matched-start, and must fit the text there.
	index := int(max(s.next, int64(k.start)) - s.offset)
	for index-k.matched-k.start+length <= len(s.text) {
		if s.Comparisons++; !k.counted {
			s.Alignments++
		}
		switch k.counted = s.pattern.matches(k.start+k.matched, s.text[index]); {
		case k.counted:
			index, k.matched = index+1, k.matched+1
		case k.matched == 0:
			index++
		default:
			k.matched = k.borders[k.matched]
		}
		if k.matched == k.end-k.start {
			k.matched, k.counted = k.borders[k.matched], false
			if at := index - k.end; s.compare(at, 0, k.start) && s.compare(at, k.end, length) && !s.exact(at, yield) {
				return false
			}
		}
	}
	s.next = s.offset + int64(index)
	return true
}
