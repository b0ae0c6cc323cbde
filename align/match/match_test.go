package match_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/culver-bio/culver/align/match"
	"github.com/culver-bio/culver/internal/testgen"
)

func search(t *testing.T, pattern, text string, options match.Options) ([]match.Hit, match.Stats) {
	t.Helper()
	searcher, err := match.New([]byte(pattern), options)
	if err != nil {
		t.Fatal(err)
	}
	hits := slices.Collect(searcher.All([]byte(text)))
	return hits, searcher.Stats
}

func TestNaiveCounts(t *testing.T) {
	naive := match.Options{Algorithm: match.Naive}
	hits, stats := search(t, "word", "There would have been a time for such a word", naive)
	if len(hits) != 1 || hits[0].Start != 40 || stats != (match.Stats{Alignments: 41, Comparisons: 46}) {
		t.Errorf("got %v after %+v", hits, stats)
	}
	const x, y = 7, 100
	if _, stats = search(t, strings.Repeat("a", x), strings.Repeat("a", y), naive); stats.Comparisons != x*(y-x+1) {
		t.Errorf("the worst case took %d comparisons", stats.Comparisons)
	}
}

func TestKMPStaysWithinTwoComparisonsForEachCharacter(t *testing.T) {
	source := testgen.New(1)
	for k := 1; k < 40; k++ {
		a, b := strings.Repeat("a", k), strings.Repeat("b", k)
		for _, pattern := range []string{a + "b", "a" + b, a, string(source.Text(k, "ab"))} {
			for _, text := range []string{strings.Repeat("a", 500), strings.Repeat(a+"c", 20), strings.Repeat("a"+b[1:], 20), string(source.Text(500, "ab"))} {
				if _, stats := search(t, pattern, text, match.Options{Algorithm: match.KMP}); stats.Comparisons > int64(2*len(text)) {
					t.Fatalf("%s in %s took %d comparisons", pattern, text, stats.Comparisons)
				}
			}
		}
	}
}

func TestBoyerMooreComparesLessAsThePatternGrows(t *testing.T) {
	source := testgen.New(2)
	text := string(source.Text(100_000, "abcdefghijklmnopqrstuvwxyz "))
	previous := int64(len(text))
	for _, length := range []int{2, 4, 8, 16, 32} {
		_, stats := search(t, text[5000:][:length], text, match.Options{Algorithm: match.BoyerMoore})
		if stats.Comparisons >= previous {
			t.Errorf("length %d took %d comparisons, after %d", length, stats.Comparisons, previous)
		}
		previous = stats.Comparisons
	}
}

func TestMatrixFindsAGap(t *testing.T) {
	hits, _ := search(t, "GCGTATGC", "TATTGGCTATACGGTT", match.Options{Algorithm: match.DP, MaxEdits: 2})
	if want := (match.Hit{Start: 5, End: 12, Edits: 2, Cigar: "2M1I5M"}); len(hits) != 1 || hits[0] != want {
		t.Errorf("got %v, not %v", hits, want)
	}
}

// inPieces feeds a text in random pieces.
func inPieces(source testgen.Source, searcher *match.Searcher, text []byte) (hits []match.Hit) {
	keep := func(hit match.Hit) bool { hits = append(hits, hit); return true }
	for len(text) > 0 {
		size := min(source.Between(0, 40), len(text))
		searcher.Feed(text[:size], keep)
		text = text[size:]
	}
	searcher.Finish(keep)
	return hits
}

func TestExactAlgorithmsFindEveryOccurrence(t *testing.T) {
	source := testgen.New(3)
	meanings := map[byte]string{'A': "Aa", 'C': "Cc", 'M': "AaCc", 'N': "AaCcG"}
	for trial := range 3000 {
		nucleotides := trial%2 == 0
		pattern, text := source.Text(source.Between(1, 7), "AAACCMN"), source.Text(source.IntN(200), "AAAACCCaGN")
		var want []int64
		for start := range max(len(text)-len(pattern)+1, 0) {
			same := true
			for i, code := range pattern {
				same = same && (!nucleotides && text[start+i] == code || nucleotides && strings.IndexByte(meanings[code], text[start+i]) >= 0)
			}
			if same {
				want = append(want, int64(start))
			}
		}
		for _, algorithm := range []match.Algorithm{"", match.Naive, match.KMP, match.BoyerMoore, match.DP, match.Myers} {
			searcher, _ := match.New(pattern, match.Options{Algorithm: algorithm, Nucleotides: nucleotides})
			var got []int64
			for _, hit := range inPieces(source, searcher, text) {
				got = append(got, hit.Start)
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%s finds %s in %s at %v, not %v", algorithm, pattern, text, got, want)
			}
		}
	}
}

// leastDistance is the textbook recurrence for the best match anywhere in a text.
func leastDistance(pattern, text []byte, anchored bool) int {
	row := make([]int, len(text)+1)
	for j := 0; anchored && j < len(row); j++ {
		row[j] = j
	}
	for i, character := range pattern {
		next := []int{i + 1}
		for j, other := range text {
			next = append(next, min(row[j]+1-bytes.Count([]byte{other}, []byte{character}), row[j+1]+1, next[j]+1))
		}
		row = next
	}
	if anchored {
		return row[len(text)]
	}
	return slices.Min(row)
}

func TestPlacesHaveTheirEditDistance(t *testing.T) {
	source := testgen.New(4)
	for range 600 {
		pattern := source.Bases(source.Between(4, 150))
		limit := source.IntN(len(pattern)/4 + 1)
		text := slices.Concat(source.Bases(source.IntN(30)), source.Edit(pattern, source.IntN(limit+2)), source.Bases(source.IntN(30)), source.Edit(pattern, limit))
		want, _ := search(t, string(pattern), string(text), match.Options{Algorithm: match.DP, Places: true, MaxEdits: limit})
		searcher, _ := match.New(pattern, match.Options{Algorithm: match.Myers, Places: true, MaxEdits: limit})
		if got := inPieces(source, searcher, text); !slices.Equal(got, want) {
			t.Fatalf("%s in %s: Myers finds %v, the matrix %v", pattern, text, got, want)
		}
		least := limit + 1
		for _, hit := range want {
			if least = min(least, hit.Edits); leastDistance(pattern, text[hit.Start:hit.End], true) > hit.Edits {
				t.Fatalf("%s in %s: %v has more edits", pattern, text, hit)
			}
		}
		if least != leastDistance(pattern, text, false) {
			t.Fatalf("%s in %s: the best of %v is not the best there is", pattern, text, want)
		}
	}
}
