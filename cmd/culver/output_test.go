package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/biogo/hts/bam"

	"github.com/culver-bio/culver/internal/job"
	"github.com/culver-bio/culver/internal/kernel"
	"github.com/culver-bio/culver/internal/samtest"
)

func TestThreadsAndKernelsChangeNoRecord(t *testing.T) {
	d := newDesk(t, 4000)
	d.addAwkwardPairs()
	for _, arguments := range []string{" ref.fa 1.fq 2.fq", " -e 3 --report best ref.fa 1.fq"} {
		want := d.body("culver align -t 1" + arguments)
		d.same("2 threads", d.body("culver align -t 2"+arguments), want)
		d.same("8 threads", d.body("culver align -t 8"+arguments), want)
		for _, level := range kernel.Levels() {
			d.same(string(level), d.body("CULVER_KERNEL="+string(level)+" culver align"+arguments), want)
		}
	}
	d.run("culver index -t 1 -o one ref.fa; culver index -t 8 -o eight ref.fa; CULVER_KERNEL=go culver index -o go ref.fa; cmp one eight; cmp one go")
}

func TestShardsMakeUpTheWholeRun(t *testing.T) {
	d := newDesk(t, 6000)
	d.run("paste -d '\\n' <(paste - - - - <1.fq) <(paste - - - - <2.fq) | tr '\\t' '\\n' | tail -n +5 >mixed.fq")
	for _, reads := range []string{"1.fq 2.fq", "-p mixed.fq", "1.fq"} {
		lines := func(flags string) (lines []string, count int) {
			records := d.records("culver align " + flags + " ref.fa " + reads)
			for _, r := range records {
				lines = append(lines, r.Line)
			}
			primaries := samtest.Primaries(records)
			for i, r := range primaries {
				if r.Has(0x40) && (i+1 == len(primaries) || primaries[i+1].Name != r.Name) {
					t.Fatalf("%s is parted from its mate", r.Name)
				}
			}
			return lines, len(primaries)
		}
		want, _ := lines("")
		var got []string
		var counts []int
		for shard := 1; shard <= 3; shard++ {
			part, count := lines(fmt.Sprintf("--shard %d/3", shard))
			got, counts = append(got, part...), append(counts, count)
		}
		slices.Sort(got)
		slices.Sort(want)
		if d.same(reads, strings.Join(got, ""), strings.Join(want, "")); slices.Min(counts) == 0 || slices.Max(counts)-slices.Min(counts) > 2050 {
			t.Errorf("%s: shards of %v reads", reads, counts)
		}
	}
}

func TestBAMHoldsTheRecordsOfSAM(t *testing.T) {
	d := newDesk(t, 1500)
	d.addAwkwardPairs()
	const align = `culver align -R '@RG\tID:a\tSM:b' -a ref.fa 1.fq 2.fq`
	var want, got strings.Builder
	for _, r := range d.records(align) {
		want.WriteString(r.Line)
	}
	for _, flags := range []string{" -o out.bam", " --format bam -l 0 >out.bam", " -l 9 -o out.bam"} {
		d.run(align + flags)
		reader, err := bam.NewReader(strings.NewReader(d.content("out.bam")), 1)
		if err != nil {
			t.Fatal(err)
		}
		for got.Reset(); ; {
			record, err := reader.Read()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
			line, _ := record.MarshalText()
			got.WriteString(string(line) + "\n")
		}
		d.same(flags, got.String(), want.String())
	}
	d.same("sam.gz", d.body(align+" -o out.sam.gz; gzip -dc out.sam.gz"), d.body(align))
}

func TestUnalignedBAMCarriesOver(t *testing.T) {
	d := newDesk(t, 1200)
	for mate := range d.mates {
		for i := range d.mates[mate] {
			d.mates[mate][i].name += " RX:Z:AC-GT\tXi:i:-70000\tXb:B:s,1,-2"
		}
	}
	d.writeMates()
	const flags = `-C -R '@RG\tID:a\tSM:b'`
	want := d.body("culver align " + flags + " ref.fa 1.fq 2.fq")
	d.holds(want, "RG:Z:a\tRX:Z:AC-GT\tXi:i:-70000\tXb:B:s,1,-2\n")
	d.run("culver align " + flags + " -o unaligned.bam <(printf '>a\\nA\\n') 1.fq 2.fq; culver align " + flags + " -o aligned.bam ref.fa 1.fq 2.fq")
	d.same("unaligned", d.body("culver align ref.fa unaligned.bam"), want)
	d.same("realigned from a pipe", d.body("cat aligned.bam | culver align ref.fa -"), want)
	whole := d.content("unaligned.bam")
	for _, size := range []int{len(whole) - 28, len(whole) - 1, len(whole) / 2, 40} {
		d.write("cut.bam", whole[:size])
		d.refuses("culver align -o out.sam ref.fa cut.bam", "cut.bam", "cut short")
	}
}

func TestHeader(t *testing.T) {
	d := newDesk(t, 1)
	d.write("lines", "@CO\tfrom a file\n")
	d.run("cp 1.fq $'odd\\tname\\n.fq'")
	out := d.run(`culver align -R $'@RG\tID:a\tSM:b c' -H '@CO\tgiven\n@CO\ttwice' -H lines ref.fa $'odd\tname\n.fq'`).out
	d.holds(out, "@HD\tVN:1.6\tSO:unsorted\tGO:query\n@SQ\tSN:chr1\tLN:30000\n@SQ\tSN:chr2\tLN:8000\n@RG\tID:a\tSM:b c\n@CO\tgiven\n@CO\ttwice\n@CO\tfrom a file\n@PG\tID:culver\tPN:culver\tVN:",
		`ref.fa odd\tname\n.fq`+"\nr0\t", "\tRG:Z:a\n")
}

func TestCommentsBecomeTagsOnlyOnRequest(t *testing.T) {
	d := newDesk(t, 1)
	for comment, want := range map[string]string{
		"BC:Z:ACGT": "\tBC:Z:ACGT", "BC:Z:A C\tXF:f:1.5": "\tBC:Z:A C\tXF:f:1.5", "BC:Z:AC RX:Z:GT": "\tBC:Z:AC\tRX:Z:GT",
		"1:N:0:ACGT": "", "NM:i:99\tXI:i:x\tBC:Z:A\tBC:Z:C": "\tBC:Z:A",
	} {
		r := d.mates[0][0]
		r.name += " " + comment
		d.write("comment.fq", r.fastq())
		plain := d.records("culver align ref.fa comment.fq")[0].Line
		d.same("without -C", plain, d.records("culver align ref.fa 1.fq")[0].Line)
		d.same(comment, d.records("culver align -C ref.fa comment.fq")[0].Line, strings.TrimSuffix(plain, "\n")+want+"\n")
	}
}

func TestOriginalQualitiesFollowTheRecord(t *testing.T) {
	d := newDesk(t, 20)
	d.addAwkwardPairs()
	d.write("tagged.fq", formatted(d.mates[0], func(r read) string { r.name += " OQ:Z:" + r.qualities; return r.fastq() }))
	for _, r := range d.records("culver align -C ref.fa tagged.fq") {
		if clipped := r.Sum("H") > 0; clipped && r.Tags["OQ"] != "" || !clipped && r.Tags["OQ"] != r.Qualities {
			t.Fatalf("OQ does not fit QUAL: %s", r.Line)
		}
	}
}

func TestHostRemoval(t *testing.T) {
	d := newDesk(t, 50)
	d.addAwkwardPairs()
	var kept strings.Builder
	var wanted [2][]read
	unmapped := map[string]bool{}
	for _, r := range d.records("culver align ref.fa 1.fq 2.fq") {
		if unmapped[r.Name] = r.Flags&0xc == 0xc; !unmapped[r.Name] {
			kept.WriteString(r.Line)
		}
	}
	for mate := range wanted {
		wanted[mate] = slices.DeleteFunc(slices.Clone(d.mates[mate]), func(r read) bool { return !unmapped[r.name] })
	}
	d.same("alignments", d.run("culver align --no-unmapped --unmapped a.fq --unmapped-mates b.fq.gz ref.fa 1.fq 2.fq | grep -v ^@").out, kept.String())
	d.same("first mates", d.content("a.fq"), fastq(wanted[0]))
	d.same("second mates", d.run("gzip -dc b.fq.gz").out, fastq(wanted[1]))
	d.same("interleaved", d.body("culver align --unmapped both.fq -o /dev/null ref.fa 1.fq 2.fq; culver align -p ref.fa both.fq"), d.body("culver align ref.fa a.fq b.fq.gz"))
}

func TestSummaryAndStatistics(t *testing.T) {
	d := newDesk(t, 500)
	d.addAwkwardPairs()
	r := d.run("culver align --stats stats.json ref.fa 1.fq 2.fq")
	d.holds(r.messages, "reads          1,480", "mapped", "proper pairs", "proven unique", "insert size", "reads/s", "peak memory")
	var got job.Summary
	if err := json.Unmarshal([]byte(d.content("stats.json")), &got); err != nil {
		t.Fatal(err)
	}
	count := func(keep func(r samtest.Record) bool) (total int64) {
		for _, r := range samtest.Primaries(samtest.Parse(t, r.out)) {
			if keep(r) {
				total++
			}
		}
		return total
	}
	for name, figures := range map[string][2]int64{
		"mapped":  {got.Mapped, count(func(r samtest.Record) bool { return !r.Has(0x4) })},
		"proper":  {got.ProperlyPaired, count(func(r samtest.Record) bool { return r.Has(0x2) })},
		"unique":  {got.ProvenUnique, count(func(r samtest.Record) bool { return r.Int("pn") == 1 })},
		"MAPQ 60": {got.Histograms.MapQuality[60], count(func(r samtest.Record) bool { return r.Quality == 60 })},
		"1 edit":  {got.Histograms.Edits[1], count(func(r samtest.Record) bool { return r.Int("NM") == 1 })},
		"radius":  {got.Histograms.Radius[3], count(func(r samtest.Record) bool { return r.Int("pr") == 3 })},
		"insert":  {got.Histograms.InsertSize[100], count(func(r samtest.Record) bool { return r.Has(0x2) && r.TemplateSize == 100 })},
	} {
		if figures[0] != figures[1] || figures[0] == 0 {
			t.Errorf("%s: the statistics say %d, the records %d", name, figures[0], figures[1])
		}
	}
	if got.Work.Lookups == 0 || got.Work.Polished == 0 || got.PeakMemory == 0 {
		t.Errorf("counters are missing: %+v", got.Work)
	}
	if quiet := d.run("culver align -q ref.fa 1.fq").messages; quiet != "" {
		t.Errorf("not quiet: %s", quiet)
	}
}

func TestHintsAndWarnings(t *testing.T) {
	d := newDesk(t, 300)
	if messages := d.run("culver align ref.fa 1.fq 2.fq").messages; strings.Contains(messages, "hint") {
		t.Errorf("a hint on good reads: %s", messages)
	}
	d.write("other.fa", ">other\n"+string(d.Bases(5000)))
	d.holds(d.run("culver align other.fa 1.fq").messages, "the right reference?")
	d.write("adapters.fa", formatted(d.mates[0], func(r read) string { return ">" + r.name + "\n" + r.bases + "AGATCGGAAGAGCACACGTCTGAAC\n" }))
	d.holds(d.run("culver align ref.fa adapters.fa").messages, "untrimmed adapters")
	d.write("guides.fa", ">a\n"+d.guide()[:20]+"\n>b\nACGTACGT\n")
	d.holds(d.run("culver align -e 3 ref.fa guides.fa").messages, "slower route", "warning: 1 reads are too short for -e 3")
}

func TestHelpVersionAndCompletions(t *testing.T) {
	d := newDesk(t, 0)
	for _, command := range []string{"", "index", "align", "find", "mem"} {
		d.holds(d.run("culver "+command+" --help").out, "Examples:\n  culver "+command)
	}
	d.holds(d.run("culver --version").out, "culver "+version)
	d.holds(d.run("culver completion bash | tee script; bash -n script").out, "__start_culver")
	d.holds(d.run("culver __complete align --report ''").out, "one\nbest\nall\n")
}
