package pipeline

import (
	"errors"
	"io"
	"runtime"
	"slices"
	"testing"
)

type numbers struct {
	input  int
	output []int
}

func TestOutputIsInOrderUpToTheFirstError(t *testing.T) {
	const batches = 500
	for _, threads := range []int{1, 2, 9} {
		for _, failing := range []int{0, 123, batches} {
			var read int
			var got, want []int
			failure := errors.New("the first failure")
			err := Run(threads, Stages[numbers]{
				Read: func(b *numbers) error {
					if b.input, read = read, read+1; b.input == batches {
						return io.EOF
					}
					return nil
				},
				Work: func(_ int, b *numbers, flush func() error) error {
					for range b.input * 7 % 13 {
						runtime.Gosched()
					}
					switch {
					case b.input == failing:
						return failure
					case b.input > failing:
						return errors.New("a later failure")
					}
					if b.output = append(b.output, 2*b.input); b.input%5 == 0 {
						if err := flush(); err != nil {
							return err
						}
					}
					b.output = append(b.output, 2*b.input+1)
					return nil
				},
				Write: func(b *numbers) error {
					got, b.output = append(got, b.output...), b.output[:0]
					return nil
				},
			})
			for i := range 2 * failing {
				want = append(want, i)
			}
			if !slices.Equal(got, want) || errors.Is(err, failure) != (failing < batches) || failing == batches && err != nil {
				t.Errorf("%d threads, failing at %d: %v after %v", threads, failing, err, got)
			}
		}
	}
}
