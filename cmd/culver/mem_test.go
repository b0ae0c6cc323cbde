package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/culver-bio/culver/internal/samtest"
	"github.com/culver-bio/culver/internal/testgen"
)

func TestMemTakesThePipelinesCommandLines(t *testing.T) {
	d := newDesk(t, 200)
	d.addAwkwardPairs()
	plain := d.body("culver mem ref.fa 1.fq 2.fq")
	d.same("align", d.body("culver align -T 30 ref.fa 1.fq 2.fq"), plain)
	r := d.run("culver mem -t2 -K 100000000 -k19 -w 100 -v 3 -A1 -B4 -O6,6 -E1 -L5,5 -U17 -T30 ref.fa 1.fq 2.fq")
	d.same("bwa's defaults", withoutProgram(r.out), plain)
	d.holds(r.messages, "-K is ignored", "-k is ignored", "-w is ignored")
	d.same("-o", d.body("culver mem -o out.sam ref.fa 1.fq 2.fq; cat out.sam"), plain)
	if messages := d.run("culver mem -v 1 -K 10 ref.fa 1.fq").messages; messages != "" {
		t.Errorf("-v 1 printed %s", messages)
	}
	for _, flag := range []string{"-x pacbio", "-V", "-u", "-h 5", "-z 0.5"} {
		d.refuses("culver mem "+flag+" ref.fa 1.fq", flag[:2]+" (", "not supported")
	}
	has := func(text string, wanted func(r samtest.Record) bool) bool {
		return slices.ContainsFunc(samtest.Parse(t, text), wanted)
	}
	for flags, only := range map[string]func(r samtest.Record) bool{
		"-Y":   func(r samtest.Record) bool { return r.Has(0x800) && r.Sum("S") > 0 },
		"-M":   func(r samtest.Record) bool { return r.Has(0x100) && r.Tags["SA"] != "" },
		"-a":   func(r samtest.Record) bool { return r.Has(0x100) && r.Tags["SA"] == "" },
		"-A 2": func(r samtest.Record) bool { return r.Int("AS") == 160 },
		"-B 1": func(r samtest.Record) bool {
			return r.Cigar == "80M" && r.Int("NM") == 2 && r.Int("AS") == 76 && !strings.ContainsAny(r.Tags["MD"]+r.Bases, "NRY")
		},
		"-I 5000,10":    func(r samtest.Record) bool { return r.Name == "r0" && !r.Has(0x2) },
		"-5SP":          func(r samtest.Record) bool { return r.Name == "r0" && !r.Has(0x2) },
		"-T 90 -P":      func(r samtest.Record) bool { return r.Name == "r0" && r.Has(0x4) },
		"-O 100 -E 100": func(r samtest.Record) bool { return r.Name == "awkward8:0" && r.Has(0x40) && r.Has(0x800) },
	} {
		if has(plain, only) || !has(d.body("culver mem "+flags+" ref.fa 1.fq 2.fq"), only) {
			t.Errorf("%s does not have its effect", flags)
		}
	}
}

func TestAlternateContigsKeepThePrimarysQuality(t *testing.T) {
	d := newDesk(t, 0)
	d.contigs = [][]byte{d.Bases(5000), nil}
	d.contigs[1] = d.contigs[0][1000:3000]
	d.write("ref.fa", d.reference(60))
	d.addPair("r", d.contigs[0][1500:1600], testgen.ReverseComplement(d.contigs[0][1700:1800]))
	d.writeMates()
	d.write("ref.fa.alt", "@HD\tVN:1.6\nchr2\t0\tchr1\t1001\t60\t2000M\t*\t0\t0\t*\t*\n")
	d.holds(d.run("culver mem ref.fa 1.fq 2.fq").out, "SN:chr2\tLN:2000\tAH:*", "r\t99\tchr1\t1501\t60\t", "XA:Z:chr2,+501,100M,0;")
	d.contigs[1] = d.Substitute(d.contigs[1], 40)
	d.write("ref.fa", d.reference(60))
	d.write("alternate.fa", ">a\n"+string(d.Bases(30))+string(d.contigs[1][500:650]))
	if r := d.records("mv ref.fa.alt ref.fa.64.alt; culver mem -t 0 ref.fa alternate.fa"); len(r) != 2 || r[0].Contig != "chr1" || !r[1].Has(0x800) || r[1].Sum("H") > 0 {
		t.Errorf("want the better hit on the alternate contig as a soft-clipped supplement, got %v", r)
	}
	d.contigs[1] = d.contigs[0][1000:3000]
	d.write("ref.fa", d.reference(60))
	if r := d.records("culver mem -j ref.fa 1.fq 2.fq")[0]; r.Quality != 0 {
		t.Errorf("with -j the two places tie, but: %s", r.Line)
	}
}
