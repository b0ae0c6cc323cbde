// Command culver aligns short reads to a genome.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/pprof"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/culver-bio/culver/internal/atomicfile"
	"github.com/culver-bio/culver/internal/kernel"
)

// version is that of the release.
const version = "1.0.0"

// commit is set by the Makefile.
var commit string

// Exit statuses. culver find uses grep's.
const (
	failed     = 1
	misused    = 2
	closedPipe = 128 + int(syscall.SIGPIPE)
)

// exit carries a status out of a command that has already said what there is to say.
type exit int

func (e exit) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// usageError is a mistake in the command line.
type usageError struct{ error }

func usagef(format string, arguments ...any) error {
	return usageError{fmt.Errorf(format, arguments...)}
}

func main() { os.Exit(run()) }

func run() int {
	cleanUpOnSignals()
	stopProfile, err := configure()
	if err != nil {
		complain(err)
		return misused
	}
	defer stopProfile()
	command, err := newRoot().ExecuteC()
	if status, ok := errors.AsType[exit](err); ok {
		return int(status)
	}
	_, isUsage := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, syscall.EPIPE):
		return closedPipe
	case isUsage || !command.HasParent():
		complain(fmt.Errorf("%w (see '%s --help')", err, command.CommandPath()))
		return misused
	}
	if complain(err); command.Name() == "find" {
		return misused
	}
	return failed
}

func complain(err error) { fmt.Fprintln(os.Stderr, "culver: error:", err) }

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "culver",
		Short: "A fast, accurate short-read aligner that can prove it missed nothing",
		Example: `  culver index ref.fa
  culver align ref.fa reads_1.fq.gz reads_2.fq.gz -o out.bam
  culver align -e 3 --report all ref.fa guides.fa
  culver find -e 1 GTGYCAGCMGCCGCGGTAA genome.fa.gz`,
		Version:       strings.TrimSpace(version + " " + commit),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("culver {{.Version}}\n")
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })
	root.AddCommand(newIndexCommand(), newAlignCommand(), newFindCommand(), newMemCommand())
	return root
}

// configure applies the environment variables meant for testing and tuning.
func configure() (stopProfile func(), err error) {
	if level := os.Getenv("CULVER_KERNEL"); level != "" {
		if err := kernel.Use(kernel.Level(level)); err != nil {
			return nil, fmt.Errorf("CULVER_KERNEL: %w", err)
		}
	}
	path := os.Getenv("CULVER_PROFILE")
	if path == "" {
		return func() {}, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, fmt.Errorf("CULVER_PROFILE: %w", err)
	}
	return func() { pprof.StopCPUProfile(); _ = file.Close() }, pprof.StartCPUProfile(file)
}

// cleanUpOnSignals removes unfinished files at once, whatever the threads are doing.
// A closed pipe and a file-size limit become errors of the write that met them.
func cleanUpOnSignals() {
	signal.Ignore(syscall.SIGPIPE, syscall.SIGXFSZ)
	signals := make(chan os.Signal, 1)
	for _, fatal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(fatal) {
			signal.Notify(signals, fatal)
		}
	}
	go func() {
		received := (<-signals).(syscall.Signal)
		atomicfile.DiscardAll()
		complain(fmt.Errorf("stopped by a signal (%v); unfinished files were removed", received))
		os.Exit(128 + int(received))
	}()
}

// maxThreads guards against a mistyped number.
const maxThreads = 4096

func addThreadsFlag(command *cobra.Command, threads *int) {
	command.Flags().IntVarP(threads, "threads", "t", runtime.GOMAXPROCS(0), "use at most `N` threads in all; the default is the CPUs allowed")
}

// limitThreads makes the number bound all busy threads, those that inflate included.
func limitThreads(threads int) error {
	if threads < 1 || threads > maxThreads {
		return usagef("the number of threads must be from 1 to %d, not %d", maxThreads, threads)
	}
	runtime.GOMAXPROCS(threads)
	return nil
}

func argumentCount(least, most int, expected string) cobra.PositionalArgs {
	return func(_ *cobra.Command, arguments []string) error {
		if len(arguments) < least || len(arguments) > most {
			return usagef("expected %s, but got %q", expected, arguments)
		}
		return nil
	}
}
