package match_test

import (
	"fmt"
	"log"

	"github.com/culver-bio/culver/align/match"
)

func Example() {
	searcher, err := match.New([]byte("word"), match.Options{Algorithm: match.Naive})
	if err != nil {
		log.Fatal(err)
	}
	for hit := range searcher.All([]byte("There would have been a time for such a word")) {
		fmt.Println("offset", hit.Start)
	}
	fmt.Println(searcher.Alignments, "alignments,", searcher.Comparisons, "comparisons")
	// Output:
	// offset 40
	// 41 alignments, 46 comparisons
}

func Example_edits() {
	searcher, err := match.New([]byte("GCGTATGC"), match.Options{Algorithm: match.DP, MaxEdits: 2})
	if err != nil {
		log.Fatal(err)
	}
	for hit := range searcher.All([]byte("TATTGGCTATACGGTT")) {
		fmt.Printf("%+v\n", hit)
	}
	// Output: {Start:5 End:12 Edits:2 Cigar:2M1I5M}
}

func ExampleSearcher_Feed() {
	searcher, err := match.New([]byte("TACNGG"), match.Options{Algorithm: match.KMP, Nucleotides: true})
	if err != nil {
		log.Fatal(err)
	}
	show := func(hit match.Hit) bool {
		fmt.Println(hit.Start, hit.End)
		return true
	}
	for _, line := range []string{"gatta", "caggTT"} {
		searcher.Feed([]byte(line), show)
	}
	searcher.Finish(show)
	// Output: 3 9
}
