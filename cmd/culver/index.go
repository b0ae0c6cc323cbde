package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/culver-bio/culver/internal/job"
	"github.com/culver-bio/culver/internal/status"
)

func newIndexCommand() *cobra.Command {
	var (
		run                     job.Index
		describe, verify, quiet bool
	)
	command := &cobra.Command{
		Use:   "index [flags] REF.fa",
		Short: "Index a reference, or describe or verify an index",
		Long:  "Index a FASTA reference, plain or compressed, into REF.fa.culver. One index serves reads of every length.",
		Example: `  culver index ref.fa
  culver index -o /scratch/ref.culver ref.fa.gz
  culver index --describe ref.fa.culver`,
		Args: argumentCount(1, 1, "one reference"),
		RunE: func(command *cobra.Command, arguments []string) error {
			if err := limitThreads(run.Options.Threads); err != nil {
				return err
			}
			run.Reference, run.Reporter = arguments[0], status.New(os.Stderr, quiet)
			if !describe && !verify {
				return run.Build(command.Context())
			}
			if run.Output != "" || run.Options.K != 0 {
				return usagef("-o and -k are for building an index, not for --describe or --verify")
			}
			return run.Inspect(command.Context(), os.Stdout, describe)
		},
	}
	addThreadsFlag(command, &run.Options.Threads)
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVarP(&run.Output, "output", "o", "", "write the index to `FILE` (default REF.fa.culver)")
	flags.IntVarP(&run.Options.K, "kmer", "k", 0, "seed length `K`, odd, from 9 to 21 (default: by the genome's size)")
	flags.BoolVar(&describe, "describe", false, "verify an existing index and print its parameters")
	flags.BoolVar(&verify, "verify", false, "check an existing index; given the FASTA file, check that it matches too")
	flags.BoolVarP(&quiet, "quiet", "q", false, "print only warnings and errors")
	return command
}
