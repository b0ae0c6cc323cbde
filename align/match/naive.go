package match

// searchNaive compares left to right at every offset, until the first mismatch.
func (s *Searcher) searchNaive(yield func(Hit) bool) bool {
	length := s.pattern.length()
	for index := int(s.next - s.offset); index+length <= len(s.text); index++ {
		s.next++
		s.Alignments++
		if s.compare(index, 0, length) && !s.exact(index, yield) {
			return false
		}
	}
	return true
}

// compare tests positions [from, to) of the pattern, laid at an index of the held text.
func (s *Searcher) compare(index, from, to int) bool {
	for position := from; position < to; position++ {
		if !s.pattern.matches(position, s.text[index+position]) {
			s.Comparisons += int64(position - from + 1)
			return false
		}
	}
	s.Comparisons += int64(to - from)
	return true
}
