package main

import (
	"encoding/json"
	"errors"
	"math"
	"os"

	"github.com/spf13/cobra"

	"github.com/culver-bio/culver/internal/atomicfile"
	"github.com/culver-bio/culver/internal/find"
	"github.com/culver-bio/culver/internal/status"
)

func newFindCommand() *cobra.Command {
	var options find.Options
	var stats string
	command := &cobra.Command{
		Use:   "find [flags] PATTERN [FILE...]",
		Short: "Search sequences or plain text for a pattern, with no index",
		Long: `Search files, compressed or not, and write one line for each hit: name, start (from 0), end,
pattern, edits, strand, CIGAR. FASTA and FASTQ are searched on both strands, across line breaks and in
any case, and IUPAC codes in the pattern match their bases. Anything else is searched as bytes.
The exit status is 0 if there was a hit, 1 if there was none, and 2 after an error.`,
		Example: `  culver find GAATTC genome.fa.gz
  culver find -e 2 --show GTGYCAGCMGCCGCGGTAA reads.fq.gz
  culver find -c --algorithm kmp --stats work.json word book.txt`,
		Args: argumentCount(1, math.MaxInt, "a pattern and files"),
		RunE: func(command *cobra.Command, arguments []string) error {
			paths := arguments[1:]
			if len(paths) == 0 {
				paths = []string{"-"}
			}
			options.Pattern, options.NameCounts = arguments[0], len(paths) > 1
			options.Match.Places = command.Flags().Changed("max-edits")
			options.Colour = status.IsTerminal(os.Stdout) && os.Getenv("NO_COLOR") == ""
			options.Notice = status.New(os.Stderr, false).Warn
			return runFind(options, paths, stats)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.IntVarP(&options.Match.MaxEdits, "max-edits", "e", 0, "allow `N` edits, and write one line for each place")
	flags.StringVar((*string)(&options.Match.Algorithm), "algorithm", "", "`NAME`: naive, kmp, boyer-moore, dp or myers (default: the quickest)")
	flags.BoolVarP(&options.Count, "count", "c", false, "write only the number of hits in each file")
	flags.Int64VarP(&options.MaxHits, "max-count", "m", -1, "stop reading a file after `N` hits")
	flags.Lookup("max-count").DefValue = "0" // which help leaves out; as in grep, a negative number is no limit
	flags.BoolVar(&options.Show, "show", false, "draw each alignment")
	flags.BoolVarP(&options.Text, "text", "a", false, "search FASTA and FASTQ as plain bytes too")
	flags.StringVar(&stats, "stats", "", "write the offsets tried and characters compared to `FILE` as JSON")
	complete(command, "algorithm", "naive", "kmp", "boyer-moore", "dp", "myers")
	return command
}

// runFind goes on after a file that cannot be read, as grep does.
func runFind(options find.Options, paths []string, statsPath string) error {
	search, err := find.New(os.Stdout, options)
	if err != nil {
		return usageError{err}
	}
	if err := atomicfile.RefuseOverwrite([]string{"-", statsPath}, paths); err != nil {
		return err
	}
	var result error
	for _, path := range paths {
		err := search.File(path)
		if _, fatal := errors.AsType[find.OutputError](err); fatal {
			return err
		} else if err != nil {
			complain(err)
			result = exit(misused)
		}
	}
	if statsPath != "" {
		err := atomicfile.Write(statsPath, func(file *atomicfile.File) error { return json.NewEncoder(file).Encode(search.Stats()) })
		if err != nil {
			return err
		}
	}
	if result == nil && search.Hits == 0 {
		return exit(failed)
	}
	return result
}
