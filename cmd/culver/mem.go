package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/culver-bio/culver/internal/status"
)

// foreignFlag is a flag of bwa mem that culver does not act on.
type foreignFlag struct {
	letter     string
	takesValue bool
	meaning    string
}

// tuningFlags only steer bwa mem's own search.
var tuningFlags = []foreignFlag{
	{"k", true, "seed length"}, {"w", true, "band width"}, {"d", true, "Z-dropoff"}, {"r", true, "re-seeding"},
	{"y", true, "third-round seeding"}, {"s", true, "re-seeding occurrences"}, {"c", true, "seed occurrences"},
	{"D", true, "chain filter"}, {"W", true, "chain weight"}, {"G", true, "chain gap"}, {"N", true, "chains extended"},
	{"m", true, "rounds of mate rescue"}, {"1", false, "single-threaded I/O"},
	{"K", true, "batch size; culver's output never depends on batches or threads"},
}

// refusedFlags would change the records.
var refusedFlags = []foreignFlag{
	{"x", true, "presets for long reads"}, {"V", false, "the XR tag"}, {"u", false, "the XB tag"},
	{"h", true, "the size of XA"}, {"z", true, "the score ratio for XA"}, {"X", true, "the overlap of split parts"},
	{"Q", true, "the MAPQ formula"}, {"F", true, "debugging output"},
}

func newMemCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "mem [bwa mem's flags] REF READS [MATES]",
		Short: "Align with bwa mem's command line",
		Long: `Take the command line of bwa mem. Flags that only tune bwa's search (-k -w -d -r -y -s -c -D -W -G -N
-m -K -1) are accepted with a notice. Those that would change the records and are not supported
(-x -V -u -h -z -X -Q -F) are refused. The index comes from 'culver index'.`,
		Example: `  culver mem -t 16 -K 100000000 -Y -R '@RG\tID:a\tSM:b' ref.fa reads_1.fq.gz reads_2.fq.gz > out.sam
  culver mem -5SP ref.fa hic_1.fq.gz hic_2.fq.gz > hic.sam`,
	}
	f, flags := newAlignFlags(command), command.Flags()
	flags.BoolVarP(&f.run.Options.KeepSplitQuality, "keep-split-mapq", "q", false, "let a supplementary record's MAPQ exceed its primary's")
	verbosity := flags.IntP("verbosity", "v", 3, "`LEVEL` 2 or less prints only warnings and errors")
	flags.StringVarP(&f.run.Output.Path, "bwa-f", "f", "-", "the same as -o")
	flags.Bool("help", false, "help for mem") // without -h, which bwa has taken
	_ = flags.MarkHidden("bwa-f")
	for _, foreign := range append(tuningFlags[:len(tuningFlags):len(tuningFlags)], refusedFlags...) {
		if name := "bwa-" + foreign.letter; foreign.takesValue {
			flags.StringP(name, foreign.letter, "", foreign.meaning)
		} else {
			flags.BoolP(name, foreign.letter, false, foreign.meaning)
		}
		_ = flags.MarkHidden("bwa-" + foreign.letter)
	}
	command.RunE = func(_ *cobra.Command, arguments []string) error {
		reporter := status.New(os.Stderr, *verbosity < 3)
		for _, foreign := range refusedFlags {
			if flags.Changed("bwa-" + foreign.letter) {
				return usagef("bwa mem's -%s (%s) would change the results and is not supported; remove it", foreign.letter, foreign.meaning)
			}
		}
		for _, foreign := range tuningFlags {
			if flags.Changed("bwa-" + foreign.letter) {
				reporter.Notice(fmt.Sprintf("-%s is ignored: it only tunes bwa mem (%s)", foreign.letter, foreign.meaning))
			}
		}
		if f.run.Input.Interleaved && len(arguments) == 3 {
			reporter.Warn(fmt.Sprintf("with -p the second file, %s, is ignored, as in bwa mem", arguments[2]))
			arguments = arguments[:2]
		}
		f.run.Threads = max(f.run.Threads, 1) // as in bwa mem
		return f.start(command, arguments, reporter)
	}
	return command
}
