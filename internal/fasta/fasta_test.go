package fasta

import (
	"strings"
	"testing"

	"github.com/culver-bio/culver/internal/stream"
)

type collector struct{ strings.Builder }

func (c *collector) StartContig(name string) error { c.WriteString("\n>" + name + "\n"); return nil }
func (c *collector) Bases(letters []byte) error    { c.Write(letters); return nil }

// plainScan is the twin of Scan for text that Scan accepts.
func plainScan(text string) (out string) {
	for line := range strings.Lines(text) {
		fields := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t\r\n", r) })
		switch {
		case len(fields) == 0 || fields[0][0] == ';':
		case fields[0] == ">":
			out += "\n>" + fields[1] + "\n"
		case fields[0][0] == '>':
			out += "\n" + fields[0] + "\n"
		default:
			out += strings.NewReplacer("U", "T", ".", "N", "X", "N").Replace(strings.ToUpper(strings.Join(fields, "")))
		}
	}
	return out
}

func FuzzScan(f *testing.F) {
	for _, seed := range []string{">a b\nACGT\nnry.\n\n;c\n>b\n>c\tx\r\nAC gu \r\nX", "> a\nA", ">a\f\nA", "ACGT", ">a\n" + strings.Repeat("ACGTN", stream.MaxLine/2)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var got collector
		if err := Scan(strings.NewReader(text), &got); err == nil && got.String() != plainScan(text) {
			t.Errorf("%.200q reads as %.200q, not %.200q", text, got.String(), plainScan(text))
		}
	})
}
