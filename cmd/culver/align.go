package main

import (
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/culver-bio/culver/align"
	"github.com/culver-bio/culver/internal/job"
	"github.com/culver-bio/culver/internal/output"
	"github.com/culver-bio/culver/internal/status"
)

// alignFlags is what align and mem have in common.
type alignFlags struct {
	run                                 job.Align
	gapOpen, gapExtend, clipping, sizes string
}

func newAlignFlags(command *cobra.Command) *alignFlags {
	f := &alignFlags{run: job.Align{Options: align.DefaultOptions(), Shard: 1, Shards: 1, Version: version, Arguments: os.Args}}
	f.run.Output.Level = output.DefaultLevel
	run, flags := &f.run, command.Flags()
	flags.SortFlags = false
	command.Args = argumentCount(2, 3, "a reference and one or two files of reads")
	addThreadsFlag(command, &run.Threads)
	flags.StringVarP(&run.Output.Path, "output", "o", "-", "write to `FILE`: .sam, .sam.gz or .bam")
	flags.StringVarP(&run.ReadGroup, "read-group", "R", "", "read group header `LINE`, such as '@RG\\tID:a\\tSM:b'")
	flags.BoolVarP(&run.Input.Interleaved, "interleaved", "p", false, "consecutive reads with one name are mates")
	flags.StringVarP(&f.sizes, "insert-size", "I", "", "`MEAN[,SD[,MAX[,MIN]]]` of facing pairs (default: learned)")
	flags.StringArrayVarP(&run.HeaderLines, "header", "H", nil, "add a header `LINE` that starts with @, or a file's lines")
	flags.BoolVarP(&run.Options.CommentTags, "comments", "C", false, "write read comments that are valid SAM tags")
	flags.BoolVarP(&run.Options.Secondaries, "secondary", "a", false, "write the other places found as secondary records")
	flags.BoolVarP(&run.Options.SoftClipSplits, "soft-clip-splits", "Y", false, "soft-clip supplementary records")
	flags.BoolVarP(&run.Options.SplitsAsSecondary, "splits-as-secondary", "M", false, "flag the shorter parts of a split read as secondary")
	flags.BoolVarP(&run.Options.FivePrimePrimary, "five-prime-primary", "5", false, "make the 5' part of a split read the primary")
	flags.BoolVarP(&run.Options.SkipRescue, "skip-rescue", "S", false, "do not search for a read beside its mate")
	flags.BoolVarP(&run.Options.SkipPairing, "skip-pairing", "P", false, "place each mate on its own merits")
	flags.BoolVarP(&run.IgnoreAlt, "ignore-alt", "j", false, "ignore REF.alt")
	scoring := &run.Options.Scoring
	flags.IntVarP(&scoring.Match, "match", "A", scoring.Match, "`SCORE` of a match; scales those below unless they are given")
	flags.IntVarP(&scoring.Mismatch, "mismatch", "B", scoring.Mismatch, "`PENALTY` of a mismatch")
	flags.StringVarP(&f.gapOpen, "gap-open", "O", "6", "`PENALTY` for opening a gap, or two: deletion,insertion")
	flags.StringVarP(&f.gapExtend, "gap-extend", "E", "1", "`PENALTY` for each base of a gap, or two: deletion,insertion")
	flags.StringVarP(&f.clipping, "clip", "L", "5", "`PENALTY` for clipping an end, or two: 5',3'")
	flags.IntVarP(&scoring.Unpaired, "unpaired", "U", scoring.Unpaired, "`PENALTY` for mates that are no proper pair")
	flags.IntVarP(&run.Options.MinScore, "min-score", "T", 30, "least `SCORE` of an alignment that no mate supports")
	flags.StringVar(&run.Stats, "stats", "", "write run statistics to `FILE` as JSON")
	return f
}

// start completes the job from the flags and runs it.
func (f *alignFlags) start(command *cobra.Command, arguments []string, reporter *status.Reporter) error {
	run := &f.run
	run.Reference, run.Reads, run.Reporter = arguments[0], arguments[1:], reporter
	run.Options.KeepSplitQuality = run.Options.KeepSplitQuality || run.Options.FivePrimePrimary
	if run.Output.Path == "" {
		return usagef("the output's name is empty")
	}
	for _, step := range []func() error{
		func() error { return limitThreads(run.Threads) },
		func() error { return f.parseScores(command) },
		f.parseInsertSize,
		run.CheckFlags,
	} {
		if err := step(); err != nil {
			return usageError{err}
		}
	}
	return run.Run(command.Context())
}

func newAlignCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "align [flags] REF READS [MATES]",
		Short: "Align reads to a reference",
		Long: `Align reads (FASTQ, FASTA or unaligned BAM; plain, gzip, zstd, bzip2 or xz) and write SAM
to standard output. REF is a FASTA file or an index; - is standard input.`,
		Example: `  culver align ref.fa reads_1.fq.gz reads_2.fq.gz -R '@RG\tID:a\tSM:b' -o out.bam
  culver align --format bam --level 0 ref.fa reads.fq.gz | samtools sort -o sorted.bam
  culver align -e 4 --mismatches-only --report all ref.fa guides.fa     # miss nothing
  culver align host.fa in_1.fq.gz in_2.fq.gz -o /dev/null --unmapped 1.fq.gz --unmapped-mates 2.fq.gz`,
	}
	f, flags := newAlignFlags(command), command.Flags()
	var (
		lossless align.Lossless
		shard    string
		quiet    bool
	)
	run := &f.run
	flags.Lookup("min-score").DefValue = "30, down to 20 for reads under 40 bases"
	flags.IntVarP(&lossless.MaxEdits, "max-edits", "e", 0, "lossless search: end to end, at most `N` edits, none missed")
	flags.BoolVar(&lossless.MismatchesOnly, "mismatches-only", false, "with -e: substitutions alone")
	flags.StringVar((*string)(&lossless.Report), "report", "one", "with -e, `WHICH` places to write: one, best or all")
	flags.IntVar(&lossless.MaxPlaces, "max-places", 0, "with -e: write at most `N` places of a read, and tag it pc")
	flags.StringVar((*string)(&run.Output.Format), "format", "", "`FORMAT` of the output: sam, sam.gz or bam (default: by extension)")
	flags.IntVarP(&run.Output.Level, "level", "l", run.Output.Level, "compression `LEVEL`, from 0 (none, for pipes) to 9")
	flags.BoolVar(&run.Options.ExactCigar, "eqx", false, "write = and X in place of M")
	flags.BoolVar(&run.Output.SkipUnmapped, "no-unmapped", false, "leave out unmapped reads, unless their mate is mapped")
	flags.StringVar(&run.Output.Unmapped, "unmapped", "", "write those reads to `FILE` as FASTQ")
	flags.StringVar(&run.Output.UnmappedMates, "unmapped-mates", "", "write their second mates to `FILE` (default: interleaved)")
	flags.IntVar(&run.Input.Phred, "phred", 0, "`OFFSET` of the qualities, 33 or 64 (default: detected)")
	flags.StringVar(&shard, "shard", "", "align part `I/N` of the input, I from 1")
	flags.StringVar(&run.MultiQC, "multiqc", "", "write files for MultiQC that start with `PREFIX`")
	flags.BoolVarP(&quiet, "quiet", "q", false, "print only warnings and errors")
	complete(command, "report", "one", "best", "all")
	complete(command, "format", "sam", "sam.gz", "bam")
	complete(command, "phred", "33", "64")

	command.RunE = func(_ *cobra.Command, arguments []string) error {
		if err := checkLosslessFlags(command); err != nil {
			return err
		}
		if flags.Changed("max-edits") {
			run.Options.Lossless = &lossless
		}
		if flags.Changed("shard") {
			if err := parseShard(shard, run); err != nil {
				return err
			}
		}
		return f.start(command, arguments, status.New(os.Stderr, quiet))
	}
	return command
}

func complete(command *cobra.Command, flag string, choices ...string) {
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// checkLosslessFlags refuses flags that the chosen kind of search would ignore.
func checkLosslessFlags(command *cobra.Command) error {
	flags := command.Flags()
	ignored, reason := []string{"mismatches-only", "report", "max-places"}, "--%s needs -e"
	if flags.Changed("max-edits") {
		ignored, reason = []string{"secondary", "min-score"}, "--%s does not go with -e, which writes every place that --report asks for"
	}
	for _, name := range ignored {
		if flags.Changed(name) {
			return usagef(reason, name)
		}
	}
	return nil
}

func parseShard(text string, run *job.Align) error {
	part, parts, _ := strings.Cut(text, "/")
	var partErr, partsErr error
	run.Shard, partErr = strconv.Atoi(part)
	run.Shards, partsErr = strconv.Atoi(parts)
	if partErr != nil || partsErr != nil || run.Shard < 1 || run.Shard > run.Shards {
		return usagef("--shard takes I/N with I from 1 to N, such as 2/8, not %q", text)
	}
	return nil
}
