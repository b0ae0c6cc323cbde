// Package match finds a pattern in a text with no index, exactly or within a
// number of edits, by the textbook algorithms. It counts their work, so that they
// can be compared, and takes the text in pieces, so that it can be of any length.
package match

import (
	"errors"
	"fmt"
	"iter"
	"math"
)

// Algorithm names a way to search. All that can serve a search give the same hits.
type Algorithm string

// The algorithms; m is the length of the pattern and n that of the text.
const (
	// Naive tries every offset, left to right, in up to m(n-m+1) comparisons.
	Naive Algorithm = "naive"
	// KMP (Knuth, Morris and Pratt 1977) never steps back and makes at most 2n comparisons.
	KMP Algorithm = "kmp"
	// BoyerMoore (1977) compares right to left and skips by the bad-character and
	// good-suffix rules. It usually makes far fewer than n comparisons.
	BoyerMoore Algorithm = "boyer-moore"
	// DP fills the whole edit matrix with a first row of zeros (Sellers 1980), in mn comparisons.
	DP Algorithm = "dp"
	// Myers (1999) computes the same matrix 64 rows at a time.
	Myers Algorithm = "myers"
)

// Options describe a search. The zero value finds exact occurrences of bytes.
type Options struct {
	// Algorithm is empty for the quickest that can serve the search.
	Algorithm Algorithm
	// Nucleotides makes the pattern IUPAC codes, each of which matches its bases in
	// either case, U as T. An ambiguity code in the text matches nothing.
	Nucleotides bool
	// Places asks for one hit for each place within MaxEdits, rather than for each
	// exact occurrence. An end is a position on which the pattern's last character
	// lies. A place is a maximal run of consecutive ends within the limit, joined
	// to the next if the two ends that face each other have the same leftmost
	// start. A MaxEdits above 0 implies Places.
	Places   bool
	MaxEdits int
}

// Hit is one occurrence or place.
type Hit struct {
	// Start and End count from the start of the text; End is exclusive.
	Start, End int64
	Edits      int
	// Cigar aligns the pattern with the text: M for a pair, equal or not, I for a
	// character of the pattern alone, and D for one of the text alone.
	Cigar string
}

// Stats is the work done so far.
type Stats struct {
	// Alignments is the number of offsets tried.
	Alignments int64 `json:"alignments"`
	// Comparisons is the number of times that a character of the pattern was
	// compared with one of the text, or for DP and Myers the cells computed.
	Comparisons int64 `json:"comparisons"`
}

// Searcher searches texts for one pattern. It is not safe for concurrent use.
type Searcher struct {
	Stats

	options Options
	pattern pattern
	// text holds the end of the text so far; its first byte is at offset.
	text   []byte
	offset int64
	// next is where the algorithm goes on: an offset to try, or a character to read.
	next int64

	kmp        kmp
	boyerMoore boyerMoore
	matrix     matrix
	places     placeBuilder
}

// New prepares a search.
func New(pattern []byte, options Options) (*Searcher, error) {
	s := new(Searcher)
	if err := s.Reset(pattern, options); err != nil {
		return nil, err
	}
	return s, nil
}

// Reset prepares another search in the same memory. The zero Searcher may be reset.
func (s *Searcher) Reset(pattern []byte, options Options) error {
	switch {
	case len(pattern) == 0:
		return errors.New("the pattern is empty")
	case options.MaxEdits < 0 || options.MaxEdits >= len(pattern):
		return fmt.Errorf("a pattern of length %d allows 0 to %d edits, not %d", len(pattern), len(pattern)-1, options.MaxEdits)
	}
	if err := s.pattern.set(pattern, options.Nucleotides); err != nil {
		return err
	}
	options.Places = options.Places || options.MaxEdits > 0
	if options.Algorithm == "" {
		if options.Algorithm = BoyerMoore; options.MaxEdits > 0 || s.pattern.degenerate {
			options.Algorithm = Myers
		}
	}
	switch options.Algorithm {
	case Naive, KMP, BoyerMoore:
		if options.MaxEdits > 0 {
			return fmt.Errorf("%s finds only exact matches; choose dp or myers to allow edits", options.Algorithm)
		}
	case DP, Myers:
	default:
		return fmt.Errorf("unknown algorithm %q; choose naive, kmp, boyer-moore, dp or myers", options.Algorithm)
	}
	s.options, s.Stats = options, Stats{}
	switch options.Algorithm {
	case KMP:
		s.kmp.prepare(&s.pattern)
	case BoyerMoore:
		s.boyerMoore.prepare(&s.pattern)
	case Myers:
		s.matrix.prepareMyers(&s.pattern)
	}
	s.restart()
	return nil
}

// Algorithm returns the algorithm in use.
func (s *Searcher) Algorithm() Algorithm { return s.options.Algorithm }

func (s *Searcher) restart() {
	s.text, s.offset, s.next, s.kmp.matched, s.kmp.counted = s.text[:0], 0, 0, 0, false
	s.matrix.restart(s.pattern.length(), s.options.Algorithm)
	s.places.open = false
}

// All yields the hits in a whole text, in order.
func (s *Searcher) All(text []byte) iter.Seq[Hit] {
	return func(yield func(Hit) bool) {
		if s.restart(); s.Feed(text, yield) {
			s.Finish(yield)
		}
	}
}

// Feed takes the next piece of a text and yields the hits that are now certain.
// If yield returns false, Feed does too and the next piece starts a new text.
func (s *Searcher) Feed(piece []byte, yield func(Hit) bool) bool {
	if drop := len(s.text) - s.context(); drop > len(s.text)/2 {
		s.text, s.offset = s.text[:copy(s.text, s.text[drop:])], s.offset+int64(drop)
	}
	s.text = s.pattern.appendText(s.text, piece)
	var more bool
	switch s.options.Algorithm {
	case Naive:
		more = s.searchNaive(yield)
	case KMP:
		more = s.searchKMP(yield)
	case BoyerMoore:
		more = s.searchBoyerMoore(yield)
	default:
		more = s.searchMatrix(yield)
	}
	if more = more && s.closePlaceBefore(s.end(), yield); !more {
		s.restart()
	}
	return more
}

// Finish ends a text and yields its last hits. The next piece starts a new text.
func (s *Searcher) Finish(yield func(Hit) bool) bool {
	defer s.restart()
	// The pattern may hang over the end, onto characters that match nothing.
	for beyond := range int64(s.options.MaxEdits) {
		if edits := s.matrix.stepBeyond(); edits <= s.options.MaxEdits && !s.addEnd(s.end()+beyond+1, edits, yield) {
			return false
		}
	}
	return s.closePlaceBefore(math.MaxInt64, yield)
}

func (s *Searcher) end() int64 { return s.offset + int64(len(s.text)) }

// Settled is an offset before which no hit that is still to come starts.
func (s *Searcher) Settled() int64 {
	settled := s.end() - int64(s.context())
	if s.places.open {
		settled = min(settled, s.places.best.Start)
	}
	return settled
}

// context is how much of the text is kept between pieces.
func (s *Searcher) context() int { return 4*(s.pattern.length()+s.options.MaxEdits) + 4 }
