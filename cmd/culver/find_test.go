package main

import (
	"strings"
	"testing"
)

func TestFindInPlainText(t *testing.T) {
	d := newDesk(t, 0)
	d.write("play.txt", "There would have been a time for such a word")
	d.write("greek.txt", "αα aaaa\n")
	for line, want := range map[string]string{
		"--algorithm naive --stats stats.json word play.txt": "play.txt\t40\t44\tword\t0\t+\t4M\n",
		"aaa greek.txt":             "greek.txt\t5\t8\taaa\t0\t+\t3M\ngreek.txt\t6\t9\taaa\t0\t+\t3M\n",
		"-m 1 aaa greek.txt":        "greek.txt\t5\t8\taaa\t0\t+\t3M\n",
		"-c a greek.txt":            "4\n",
		"-c a greek.txt play.txt":   "greek.txt:4\nplay.txt:3\n",
		"-e 1 --show tyme play.txt": "play.txt\t24\t28\ttyme\t1\t+\t4M\n  pattern  tyme\n           | ||\n  text     time\n",
	} {
		d.same(line, d.run("culver find "+line).out, want)
	}
	d.same("statistics", d.content("stats.json"), `{"alignments":41,"comparisons":46}`+"\n")
	for line, want := range map[string]int{"word play.txt": 0, "Word play.txt": 1, "-c zzz play.txt": 1, "word absent play.txt": 2, "'' play.txt": 2, "--algorithm kmp -e 1 word play.txt": 2} {
		if r := d.try("culver find " + line); r.status != want {
			t.Errorf("%s: exit status %d, not %d", line, r.status, want)
		}
	}
}

func TestFindInSequences(t *testing.T) {
	d := newDesk(t, 0)
	d.write("site.fa", ">one description\nttGATT\nACAagg\n>two\nCCCTGTAATCNN\n>three\nGATTACANGG\n")
	for _, algorithm := range []string{"", "naive", "kmp", "boyer-moore", "dp", "myers"} {
		d.same(algorithm, d.run("culver find --algorithm '"+algorithm+"' GAYTACANGG site.fa").out,
			"one\t2\t12\tGAYTACANGG\t0\t+\t10M\ntwo\t0\t10\tGAYTACANGG\t0\t-\t10M\n")
	}
	d.same("edits", d.run("culver find -e 1 gattcaagg site.fa").out, "one\t2\t12\tgattcaagg\t1\t+\t4M1D5M\n")
	d.refuses("culver find hello site.fa", "--text")
	d.holds(d.run("culver find --text description site.fa").out, "site.fa\t5\t16\t")
	if out := d.run("culver find --show GATTACA site.fa").out; strings.Contains(out, "\x1b") {
		t.Errorf("colour in a pipe: %q", out)
	}
}
