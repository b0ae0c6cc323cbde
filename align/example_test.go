package align_test

import (
	"context"
	"fmt"
	"log"

	"github.com/culver-bio/culver/align"
	"github.com/culver-bio/culver/index"
	"github.com/culver-bio/culver/seqio"
	"github.com/culver-bio/culver/seqio/sam"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	reference, err := index.Load(context.Background(), "../testdata/ref.fa", index.Options{})
	check(err)
	defer reference.Close()
	reader, err := seqio.Open([]string{"../testdata/lane1_1.fq.gz", "../testdata/lane1_2.fq.gz"}, seqio.Options{})
	check(err)
	defer reader.Close()

	var batch seqio.Batch
	check(reader.Read(&batch, 2000))
	check(batch.Normalize())
	aligner, err := align.New(reference, align.DefaultOptions())
	check(err)
	_, err = aligner.Learn(batch.Reads)
	check(err)

	contigs := reference.Contigs()
	check(aligner.NewWorker().Align(batch.Reads[6:8], func(r *sam.Record) error {
		fmt.Printf("%s %s:%d %v\n", r.Name, contigs[r.Contig].Name, r.Position+1, r.Cigar)
		return nil
	}))
	// Output:
	// demo:1:4 chr1:67549 100M
	// demo:1:4 chr1:67763 100M
}
