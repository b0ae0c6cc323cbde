//go:build !race && !noasm

package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/culver-bio/culver/internal/testgen"
)

var outputModes = []string{"", "-M -Y --eqx", "-a -5", "-e 4 --report all"}

func newAwkwardDesk(t *testing.T, tools ...string) *desk {
	d := newDesk(t, 1000)
	d.needs(tools...)
	d.addAwkwardPairs()
	return d
}

func TestSamtoolsAgrees(t *testing.T) {
	d := newAwkwardDesk(t, "samtools")
	for _, flags := range outputModes {
		d.run("culver align -o out.bam " + flags + " ref.fa 1.fq 2.fq; culver align -o out.sam " + flags + " ref.fa 1.fq 2.fq")
		d.same("view", d.run("samtools quickcheck out.bam; samtools view out.bam").out, d.run("grep -v ^@ out.sam").out)
		d.same("calmd "+flags, d.run("samtools calmd out.bam ref.fa | samtools view").out, d.run("samtools view out.bam").out)
		d.same("fixmate "+flags, d.run("samtools fixmate -p out.bam - | samtools view | cut -f 1-9 | sort").out, d.run("samtools view out.bam | cut -f 1-9 | sort").out)
		d.run("samtools fixmate -m out.sam - | samtools sort | samtools markdup - marked.bam; samtools index marked.bam")
		d.holds(d.run("samtools stats marked.bam").out, fmt.Sprintf("raw total sequences:\t%d", 2*len(d.mates[0])))
	}
	d.same("samtools import", d.body("samtools import -1 1.fq -2 2.fq -o in.bam; culver align ref.fa in.bam"), d.body("culver align ref.fa 1.fq 2.fq"))
}

func TestPicardFindsNoError(t *testing.T) {
	d := newAwkwardDesk(t, "samtools", "PicardCommandLine")
	// Where N meets N, Picard counts no edit and samtools counts one.
	for mate := range d.mates {
		for i, r := range d.mates[mate] {
			if strings.Trim(r.bases, "N") != "" {
				d.mates[mate][i].bases = strings.ReplaceAll(r.bases, "N", "A")
			}
		}
	}
	d.addPair("empty", d.contigs[0][500:600], nil)
	d.writeMates()
	d.write("ref.fa", strings.NewReplacer("R", "N", "Y", "N").Replace(d.content("ref.fa")))
	d.run("samtools faidx ref.fa; samtools dict -o ref.dict ref.fa")
	for _, flags := range outputModes {
		d.run(`culver align -R '@RG\tID:a\tSM:b\tPL:ILLUMINA' ` + flags + " ref.fa 1.fq 2.fq | samtools sort -o sorted.bam")
		// The warning is for the empty read.
		d.holds(d.run("PicardCommandLine ValidateSamFile -I sorted.bam -R ref.fa -IGNORE QUALITY_NOT_STORED").out, "No errors found")
	}
}

func TestDuplicatesAndVariantsAreCalled(t *testing.T) {
	d := newDesk(t, 0)
	d.needs("samtools", "samblaster", "bcftools")
	reference := d.Bases(6000)
	copy(reference[2999:], "CAGAGAGAGT")
	copy(reference[1000:], "A")
	d.contigs = [][]byte{reference}
	d.write("ref.fa", d.reference(60))
	sample := string(reference[:1000]) + "T" + string(reference[1001:3004]) + string(reference[3006:])
	for i := range 800 {
		fragment := []byte(sample[7*(i%790):][:300])
		d.addPair(fmt.Sprint("r", i), fragment[:100], testgen.ReverseComplement(fragment)[:100])
	}
	d.writeMates()
	r := d.run("culver align ref.fa 1.fq 2.fq | samblaster | samtools sort -o sorted.bam; samtools view -c -f 0x400 sorted.bam")
	d.same("duplicates", r.out, "20\n")
	d.same("calls", d.run("bcftools mpileup -f ref.fa sorted.bam | bcftools call -mv | bcftools norm -f ref.fa | bcftools query -f '%POS %REF %ALT\\n'").out, "1001 A T\n3000 CAG C\n")
}

func TestMultiQCDrawsTheReport(t *testing.T) {
	d := newAwkwardDesk(t, "multiqc")
	d.run("mkdir qc; culver align --multiqc qc/first -o /dev/null ref.fa 1.fq 2.fq; culver align --multiqc qc/second -o /dev/null ref.fa 1.fq")
	d.write("multiqc_config.yaml", "no_version_check: true\n")
	d.run("multiqc --flat qc")
	d.holds(d.content("multiqc_report.html"), "culver_summary_plot", "culver_mapq_plot", "culver_edits_plot", "culver_insert_size_plot", "culver_radius_plot", "Proven unique %")
	if images := strings.Count(d.content("multiqc_report.html"), `class="mqc_mplplot"`); images != 4 {
		t.Errorf("%d plots were drawn", images)
	}
	d.holds(d.run("cat multiqc_data/multiqc_culver_summary*.txt").out, "first\t2480", "second\t1240")
}
