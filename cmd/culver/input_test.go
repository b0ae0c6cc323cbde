package main

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"

	"github.com/culver-bio/culver/internal/samtest"
	"github.com/culver-bio/culver/internal/testgen"
)

func inHalves(pack func(string) string) func(string) string {
	return func(text string) string { return pack(text[:len(text)/2]) + pack(text[len(text)/2:]) }
}

func zstandard(text string) string {
	encoder, _ := zstd.NewWriter(nil)
	return string(encoder.EncodeAll([]byte(text), nil))
}

func xzipped(text string) string {
	var packed bytes.Buffer
	writer, _ := xz.NewWriter(&packed)
	_, _ = writer.Write([]byte(text))
	_ = writer.Close()
	return packed.String()
}

var compressions = map[string]func(string) string{
	"gzip": gzipped, "concatenated gzip": inHalves(gzipped), "BGZF": blocked, "concatenated BGZF": inHalves(blocked),
	"zstd": zstandard, "concatenated zstd": inHalves(zstandard), "xz": xzipped,
	"BGZF then gzip": func(text string) string { return blocked(text[:100]) + gzipped("") + gzipped(text[100:]) },
}

func replacing(old, replacement string) func(string) string {
	return func(text string) string { return strings.ReplaceAll(text, old, replacement) }
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
	return func(text string) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		return encoded
	}
}

var textForms = map[string]func(string) string{
	"CRLF": replacing("\n", "\r\n"), "CR": replacing("\n", "\r"), "blank lines": replacing("\n", "\n\n"), "trailing spaces": replacing("\n", " \t\n"),
	"byte-order mark":   func(text string) string { return "\xef\xbb\xbf" + text },
	"no final newline":  func(text string) string { return strings.TrimSuffix(text, "\n") },
	"blank lines first": func(text string) string { return "\n \n" + text },
	"UTF-16":            utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16 big-endian": utf16(unicode.BigEndian, unicode.UseBOM),
	"UTF-16 unmarked": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
}

// guide is a stretch of the reference that crosses a line break.
func (d *desk) guide() string {
	for start := 50; ; start += 60 {
		if guide := string(d.contigs[0][start:][:24]); strings.Trim(guide, "ACGT") == "" {
			return guide
		}
	}
}

func TestEveryFormOfAFileGivesTheSameResult(t *testing.T) {
	d := newDesk(t, 300)
	find := "culver find -e 2 " + d.guide()
	want, wantHits := d.body("culver align ref.fa 1.fq 2.fq"), d.run(find+" ref.fa 1.fq").out
	compare := func(d *desk) {
		d.same("align", d.body("culver align ref.txt 1.txt 2.txt"), want)
		d.same("index", d.body("culver index -o saved ref.txt; culver align saved 1.fq 2.fq"), want)
		d.same("find", d.run(find+" ref.txt 1.txt").out, wantHits)
	}
	forms := maps.Clone(compressions)
	maps.Copy(forms, textForms)
	for name, change := range forms {
		t.Run(name, func(t *testing.T) {
			for _, file := range []string{"ref.fa", "1.fq", "2.fq"} {
				d.write(file[:len(file)-2]+"txt", change(d.content(file)))
			}
			compare(d.in(t))
		})
	}
	t.Run("bzip2", func(t *testing.T) {
		d := d.in(t)
		d.needs("bzip2")
		d.run("bzip2 <ref.fa >ref.txt; (head -n 400 1.fq | bzip2; tail -n +401 1.fq | bzip2) >1.txt; bzip2 <2.fq >2.txt")
		compare(d)
	})
}

func TestEverySourceGivesTheSameResult(t *testing.T) {
	d := newDesk(t, 3000)
	d.write("1.gz", gzipped(d.content("1.fq")))
	want := d.body("culver align ref.fa 1.fq 2.fq")
	for _, line := range []string{
		"cat 1.gz | culver align ref.fa - 2.fq",
		"culver align ref.fa /dev/stdin 2.fq <1.fq",
		"cat ref.fa | culver align - 1.fq 2.fq",
		"culver align <(cat ref.fa) <(cat 1.gz) <(cat 2.fq)",
		"mkfifo a b; cat 1.gz >a & cat 2.fq >b & culver align ref.fa a b",
		"cat ref.fa | culver index -o saved -; culver align saved 1.fq 2.fq",
		"culver index -o saved <(cat ref.fa); culver align saved 1.fq 2.fq",
		// One program that feeds both pipes, and opens the second first.
		`mkfifo c e; paste -d '\n' 1.fq 2.fq | awk 'NR == 1 {printf "" > "e"} {print > (NR % 2 ? "c" : "e")}' & culver align ref.fa c e`,
	} {
		d.same(line, d.body(line), want)
	}
	find := "culver find " + d.guide()
	want = d.run(find + " 1.fq").out
	for _, line := range []string{find + " <1.gz", "cat 1.fq | " + find + " -", find + " /dev/stdin <1.fq", find + " <(cat 1.gz)", "mkfifo f; cat 1.gz >f & " + find + " f"} {
		d.same(line, d.run(line).out, want)
	}
}

func TestFASTALayouts(t *testing.T) {
	d := newDesk(t, 200)
	find := "culver find -e 1 " + d.guide()
	want, wantHits, clean := d.body("culver align ref.fa 1.fq 2.fq"), d.run(find+" ref.fa").out, d.reference(60)
	for name, text := range map[string]string{
		"one base a line":  d.reference(1),
		"one line":         d.reference(1 << 30),
		"descriptions":     strings.NewReplacer("chr1\n", "chr1 the first\n", "chr2\n", "chr2\tthe > second\n").Replace(clean),
		"comments":         "; made by hand\n" + strings.ReplaceAll(clean, ">chr2\n", ";before\n>chr2\n;after\n"),
		"lower case and U": strings.ReplaceAll(strings.ToLower(clean), "t", "u"),
		"empty contigs":    ">none\n" + strings.ReplaceAll(clean, ">chr2", ">nil\n\n>chr2") + ">last",
	} {
		d.write("other.fa", text)
		d.same(name, d.body("culver align other.fa 1.fq 2.fq"), want)
		d.same(name, d.run(find+" other.fa").out, wantHits)
	}
}

func TestFASTQLayouts(t *testing.T) {
	d := newDesk(t, 300)
	want := d.body("culver align ref.fa 1.fq")
	d.holds(d.content("1.fq"), "+\n@", "+\n+") // qualities that start with either mark
	for name, format := range map[string]func(read) string{
		"wrapped": func(r read) string {
			return "@" + r.name + "\n" + wrapped(r.bases, 7) + "+\n" + wrapped(r.qualities, 7)
		},
		"repeated name": func(r read) string { return strings.Replace(r.fastq(), "\n+\n", "\n+"+r.name+"\n", 1) },
		"comment":       func(r read) string { r.name += " 1:N:0:ACGT\textra"; return r.fastq() },
		"lower case":    func(r read) string { r.bases = strings.ToLower(r.bases); return r.fastq() },
		"U":             func(r read) string { r.bases = strings.ReplaceAll(r.bases, "T", "U"); return r.fastq() },
		"IUPAC": func(r read) string {
			r.bases = strings.ReplaceAll(r.bases, "N", string(d.Text(1, "RYSWKMBDHV.n")))
			return r.fastq()
		},
	} {
		d.write("other.fq", formatted(d.mates[0], format))
		d.same(name, d.body("culver align ref.fa other.fq"), want)
	}
}

func TestPhred64(t *testing.T) {
	d := newDesk(t, 100)
	want := d.body("culver align ref.fa 1.fq")
	shifted := func(r read) string { return strings.Map(func(quality rune) rune { return quality + 31 }, r.qualities) }
	d.write("64.fq", formatted(d.mates[0], func(r read) string { r.qualities = shifted(r); return r.fastq() }))
	r := d.run("culver align ref.fa 64.fq")
	d.same("detected", withoutProgram(r.out), want)
	d.holds(r.messages, "64.fq has Phred+64")
	d.same("given", d.body("culver align --phred 64 ref.fa 64.fq"), want)
	d.holds(d.run("culver align --phred 33 --no-unmapped --unmapped /dev/stdout -o /dev/null <(printf '>a\\nA\\n') 64.fq").out, shifted(d.mates[0][0]))
	d.refuses("culver align --phred 64 ref.fa 1.fq", "1.fq: record 1", "--phred 33")

	d.write("good.fq", read{"good", d.mates[0][0].bases, strings.Repeat("I", len(d.mates[0][0].bases))}.fastq())
	d.holds(d.run("culver align ref.fa good.fq").out, "IIIIIIII") // either encoding could have this
}

func TestMateNames(t *testing.T) {
	d := newDesk(t, 50)
	for i := range d.mates[0] {
		d.mates[0][i].name = fmt.Sprintf("SRR1.%d", i+1)
		d.mates[1][i].name = d.mates[0][i].name
	}
	d.writeMates()
	want, wantSingles := d.body("culver align ref.fa 1.fq 2.fq"), d.body("culver align ref.fa 1.fq")
	for _, suffixes := range [][2]string{{"", ""}, {"/1", "/2"}, {".1", ".2"}, {" 1:N:0:AC", " 2:N:0:AC"}, {"/1 length=80", "/2 length=80"}} {
		var texts [2]string
		var interleaved string
		for i := range 2 * len(d.mates[0]) {
			r := d.mates[i%2][i/2]
			r.name += suffixes[i%2]
			texts[i%2], interleaved = texts[i%2]+r.fastq(), interleaved+r.fastq()
		}
		d.write("a.fq", texts[0])
		d.write("b.fq", texts[1])
		d.write("both.fq", interleaved)
		d.same(suffixes[0], d.body("culver align ref.fa a.fq b.fq"), want)
		d.same(suffixes[0]+" interleaved", d.body("culver align -p ref.fa both.fq"), want)
	}
	d.same("numbered single reads", d.body("culver align -p ref.fa 1.fq"), wantSingles)

	first, second := d.mates[0][0], d.mates[1][0]
	first.name, second.name = "x/1", "x/2"
	d.write("mixed.fq", d.mates[0][7].fastq()+first.fastq()+second.fastq()+d.mates[0][9].fastq())
	for flag, want := range map[string]string{"": "SRR1.8 0 x/1 0 x/2 0 SRR1.10 0 ", "-p": "SRR1.8 0 x 65 x 129 SRR1.10 0 "} {
		got := ""
		for _, r := range samtest.Primaries(d.records("culver align " + flag + " ref.fa mixed.fq")) {
			got += fmt.Sprintf("%s %d ", r.Name, r.Flags&0xc1)
		}
		d.same("mixed "+flag, got, want)
	}
}

func TestReadsAsFASTA(t *testing.T) {
	d := newDesk(t, 100)
	d.write("reads.fa", formatted(d.mates[0], func(r read) string { return ">" + r.name + " x\n" + wrapped(r.bases, 30) }))
	want, got := d.records("culver align ref.fa 1.fq"), d.records("culver align ref.fa reads.fa")
	if len(got) != len(want) {
		t.Fatalf("%d records, not %d", len(got), len(want))
	}
	for i, r := range want {
		d.same("record", got[i].Line, strings.Replace(r.Line, "\t"+r.Qualities+"\t", "\t*\t", 1))
	}
}

func TestOddReadsLeaveTheirMatesAlone(t *testing.T) {
	d := newDesk(t, 0)
	d.contigs = [][]byte{d.Bases(5000), d.Bases(90)}
	d.write("ref.fa", d.reference(60))
	for i, odd := range [][]byte{nil, []byte("A"), bytes.Repeat([]byte("N"), 100), []byte("ACGTACG"), slices.Concat(d.Bases(300), d.contigs[1], d.Bases(300))} {
		d.addPair(fmt.Sprint("odd", i), d.contigs[0][1000:1100], odd)
	}
	d.writeMates()
	for _, flags := range []string{"", "-e 2"} {
		records := d.records("culver align " + flags + " ref.fa 1.fq 2.fq")
		if len(records) != 10 {
			t.Fatalf("%d records for 10 reads", len(records))
		}
		for i := 0; i < len(records); i += 2 {
			if r := records[i]; r.Position != 1000 || r.Cigar != "100M" || r.Quality != 60 || r.CheckMates(&records[i+1]) != nil {
				t.Errorf("disturbed: %s%s", r.Line, records[i+1].Line)
			}
		}
		if long := records[9]; flags == "" && long.Cigar != "300S90M300S" {
			t.Errorf("want the contig inside the read, got %s", long.Line)
		}
	}
}

func TestOddReferences(t *testing.T) {
	d := newDesk(t, 20)
	d.write("blank.fa", ">n\n"+strings.Repeat("N", 5000)+"\n>tiny\nA\n")
	for _, line := range []string{"culver align blank.fa 1.fq 2.fq", "culver index blank.fa; culver align -e 3 blank.fa 1.fq 2.fq"} {
		if records := d.records(line); len(records) != 40 || slices.ContainsFunc(records, func(r samtest.Record) bool { return !r.Has(0x4) }) {
			t.Errorf("%s: want 40 unmapped records, got %v", line, records)
		}
	}
	var text, wanted []byte
	for i := range 100_000 {
		bases := d.Bases(50)
		if text = fmt.Appendf(text, ">c%d\n%s\n", i, bases); i == 87654 {
			wanted = bases
		}
	}
	d.write("many.fa", string(text))
	d.write("one.fa", ">r\n"+string(testgen.ReverseComplement(wanted)))
	out := d.run("culver index many.fa; culver align many.fa one.fa").out
	if d.holds(out, "r\t16\tc87654\t1\t60\t50M\t"); strings.Count(out, "@SQ") != 100_000 {
		t.Error("the header lacks contigs")
	}
}

func TestNoReads(t *testing.T) {
	d := newDesk(t, 0)
	d.write("empty.gz", gzipped(""))
	for _, reads := range []string{"1.fq", "1.fq 2.fq", "-p empty.gz", "/dev/null", "-e 2 1.fq"} {
		r := d.run("culver align ref.fa " + reads)
		d.same(reads, withoutProgram(r.out), "@HD\tVN:1.6\tSO:unsorted\tGO:query\n@SQ\tSN:chr1\tLN:30000\n@SQ\tSN:chr2\tLN:8000\n")
		d.holds(r.messages, "no reads")
	}
}
