package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/culver-bio/culver/align"
)

// parseScores reads the paired penalties, and scales those not given by the match score, as bwa mem does.
func (f *alignFlags) parseScores(command *cobra.Command) error {
	options := &f.run.Options
	s := &options.Scoring
	if options.MinScore < 0 {
		return fmt.Errorf("--min-score cannot be negative")
	}
	for _, score := range []struct {
		flag, text string
		values     []*int
	}{
		{"mismatch", "", []*int{&s.Mismatch}}, {"unpaired", "", []*int{&s.Unpaired}}, {"min-score", "", []*int{&options.MinScore}},
		{"gap-open", f.gapOpen, []*int{&s.DeletionOpen, &s.InsertionOpen}},
		{"gap-extend", f.gapExtend, []*int{&s.DeletionExtend, &s.InsertionExtend}},
		{"clip", f.clipping, []*int{&s.Clip5, &s.Clip3}},
	} {
		fields := strings.SplitN(score.text, ",", 2)
		for i, value := range score.values {
			var err error
			if !command.Flags().Changed(score.flag) {
				*value *= s.Match
			} else if len(score.values) == 2 {
				*value, err = strconv.Atoi(fields[min(i, len(fields)-1)])
			}
			if err != nil {
				return fmt.Errorf("--%s takes one whole number, or two with a comma between, not %q", score.flag, score.text)
			}
		}
	}
	if !command.Flags().Changed("min-score") && command.Name() == "align" {
		options.MinScore = align.DefaultOptions().MinScore
	}
	return nil
}

// parseInsertSize has bwa mem's defaults: a deviation of a tenth of the mean, and limits four deviations out.
func (f *alignFlags) parseInsertSize() error {
	if f.sizes == "" {
		return nil
	}
	var values []float64
	for field := range strings.SplitSeq(f.sizes, ",") {
		value, err := strconv.ParseFloat(field, 64)
		if values = append(values, value); err != nil || len(values) > 4 || !(value >= 0 && value < 1e9) {
			return fmt.Errorf("--insert-size takes MEAN[,SD[,MAX[,MIN]]], such as 400,50, not %q", f.sizes)
		}
	}
	valueOr := func(index int, otherwise float64) float64 {
		if index < len(values) {
			return values[index]
		}
		return otherwise
	}
	mean := values[0]
	deviation := valueOr(1, mean/10)
	f.run.Options.Insert = &align.InsertSize{
		Mean: mean, Deviation: deviation,
		Max: int(math.Round(valueOr(2, mean+4*deviation))), Min: int(math.Round(valueOr(3, max(mean-4*deviation, 1)))),
	}
	return nil
}
