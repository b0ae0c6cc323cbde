//go:build linux && !race && !noasm

package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
)

// endless repeats one byte.
type endless byte

func (e endless) Read(buffer []byte) (int, error) {
	buffer[0] = byte(e)
	for filled := 1; filled < len(buffer); filled *= 2 {
		copy(buffer[filled:], buffer[:filled])
	}
	return len(buffer), nil
}

// capped limits the memory that a command may write to, which leaves out what Go only reserves.
const capped = "ulimit -d 400000; "

func TestEndlessLinesAreRefusedUnderAMemoryCap(t *testing.T) {
	d := newDesk(t, 0)
	for _, c := range []struct{ start, command, cause string }{
		{"@r\n", "align -t 2 ref.fa -", "limit of 30000"}, {">r\n", "align -t 2 ref.fa -", "limit of 30000"},
		{"@r\nA\n+\n", "align -t 2 ref.fa -", "record 1"}, {"@", "align -t 2 ref.fa -", "254"}, {">", "index -t 2 -o out -", "header"},
	} {
		d.stdin = io.MultiReader(strings.NewReader(c.start), endless('A'))
		d.refuses(capped+"culver "+c.command, "standard input", c.cause)
	}
}

func TestTheLongestReadAndNameFitUnderAMemoryCap(t *testing.T) {
	d := newDesk(t, 0)
	d.contigs = [][]byte{d.Bases(40000)}
	d.write("ref.fa", d.reference(60))
	name := strings.Repeat("n", 254)
	d.write("long.fa", ">"+name+"\n"+string(d.Edit(d.contigs[0][5000:36000], 600)[:30000]))
	if r := d.records(capped + "culver align -t 2 ref.fa long.fa"); len(r) != 1 || r[0].Name != name || r[0].Position != 5000 || r[0].Sum("MI") < 29900 {
		t.Errorf("want one whole alignment, got %.500v", r)
	}
}

func TestAMillionPlacesStreamUnderAMemoryCap(t *testing.T) {
	d := newDesk(t, 0)
	unit := string(d.Bases(30))
	d.write("ref.fa", ">satellite\n"+strings.Repeat(unit, 1_100_000))
	d.write("read.fa", ">r\n"+unit)
	d.same("places", d.run("culver index ref.fa; "+capped+"culver align -t 2 -e 1 --report all ref.fa read.fa | grep -c ^r").out, "1100000\n")
}

func TestAJobThatCannotFitSaysSo(t *testing.T) {
	d := newDesk(t, 1)
	d.refuses("SLURM_MEM_PER_NODE=10 culver index ref.fa", "needs about", "Slurm allocation is 10 MB")
	d.run("culver index ref.fa")
	d.refuses("SLURM_MEM_PER_NODE=10 culver align -o out.sam ref.fa 1.fq", "needs about", "Slurm allocation is 10 MB")
}

func TestPositionsPast32Bits(t *testing.T) {
	t.Parallel()
	d := newDesk(t, 0)
	const gap = 1_440_000_000
	var parts []io.Reader
	for i := range 3 {
		bases := d.Bases(2000)
		d.addPair(fmt.Sprint("r", i), bases[500:600])
		parts = append(parts, strings.NewReader(fmt.Sprintf(">chr%d\n", i)), io.LimitReader(endless('N'), gap), strings.NewReader(string(bases)+"\n"))
	}
	d.writeMates()
	d.stdin = io.MultiReader(parts...)
	d.run("culver index -o big.culver -")
	d.stdin = nil
	for _, flags := range []string{"", "-e 3"} {
		out := d.run("culver align " + flags + " big.culver 1.fq").out
		for i := range 3 {
			d.holds(out, fmt.Sprintf("r%d\t0\tchr%d\t%d\t60\t100M\t", i, i, gap+501))
		}
	}
	d.stdin = io.MultiReader(strings.NewReader(">long\n"), endless('N'))
	d.refuses("culver index -o out -", "contig 1 (long)", "2147483647")
}

func TestPermissions(t *testing.T) {
	d := newDesk(t, 5)
	d.run(`cp -L "$(command -v culver)" .; cp 1.fq secret.fq; chmod 000 secret.fq; chmod 555 .; chmod 755 ..`)
	defer d.run("chmod 755 .")
	for line, want := range map[string]string{
		"align ref.fa 1.fq": "indexed in memory", "align ref.fa secret.fq": "secret.fq: permission denied", "index ref.fa": "choose another place with -o",
	} {
		command := d.command("./culver " + line)
		if os.Geteuid() == 0 { // whom no permission stops
			command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		}
		out, err := command.CombinedOutput()
		if d.holds(string(out), want); (err == nil) != (want == "indexed in memory") {
			t.Errorf("%s: %v", line, err)
		}
	}
}
