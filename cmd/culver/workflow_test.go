//go:build linux && !race && !noasm

package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const oddSample = `Zoë's {x}; $(touch pwned) \t`

// newCohortDesk has two lanes of one sample, and single reads of another whose name and path are full of traps.
func newCohortDesk(t *testing.T) (d *desk, workflow string) {
	d = newDesk(t, 2500)
	d.needs("python3", "snakemake", "samtools", "multiqc")
	d.write("lane2_1.fq", fastq(d.mates[0][2300:]))
	d.write("lane2_2.fq", fastq(d.mates[1][2300:]))
	d.write("odd {a} $(b) 'c'.fq", fastq(d.mates[0][:100]))
	d.mates[0], d.mates[1] = d.mates[0][:2300], d.mates[1][:2300]
	d.writeMates()
	d.write("sheet.csv", "\xef\xbb\xbfSample;LANE;FASTQ 1;Fastq_2;notes\r\none;1;1.fq;2.fq;\r\none;L 2;lane2_1.fq;lane2_2.fq;late\r\n\""+oddSample+"\";1;odd {a} $(b) 'c'.fq;;\r\n;;;;\r\n")
	script, _ := filepath.Abs("../../scripts/workflow/run.py")
	return d, fmt.Sprintf("PYTHONDONTWRITEBYTECODE=1 CI=true XDG_CACHE_HOME=$PWD/cache '%s' sheet.csv ref.fa 'the results' --shards 2 ", script)
}

// checkCohort compares the workflow's records with those of one run for each lane.
func (d *desk) checkCohort() {
	d.t.Helper()
	const records = " | cut -f 1-18 | sort"
	want := d.run(`(culver align -R '@RG\tID:a' ref.fa 1.fq 2.fq; culver align -R '@RG\tID:a' ref.fa lane2_1.fq lane2_2.fq | grep -v ^@) |
		samtools fixmate -m -p - - | samtools sort | samtools markdup - - | samtools view -x RG` + records).out
	d.same("records", d.run("samtools view -x RG 'the results/bam/one.bam' chr1 chr2 '*'"+records).out, want)
	d.holds(d.run("samtools view -H 'the results'/bam/Zo*.bam").out, "\tSM:"+oddSample+"\t")
	d.holds(d.content("the results/multiqc_report.html"), "culver_mapq_plot", "samtools")
	d.run("test -z \"$(find . -name pwned)\"")
}

func TestWorkflowRunsAndResumes(t *testing.T) {
	t.Parallel()
	d, workflow := newCohortDesk(t)
	d.run(workflow)
	d.checkCohort()
	d.holds(d.run(workflow).messages, "Nothing to be done")
	again := d.run("rm 'the results'/bam/Zo*; " + workflow).messages
	if strings.Count(again, "rule align:") != 2 || strings.Contains(again, "rule index:") {
		t.Errorf("want only the lost sample's jobs, got:\n%s", again)
	}
}

func TestSampleSheets(t *testing.T) {
	t.Parallel()
	d, workflow := newCohortDesk(t)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("sample\tlane\tR1\tR2\r\nbé\t1\t1.fq\t2.fq\r\n")
	for _, sheet := range []string{wide, "sep=,\rRun 7; May\rlane, sample, fastq_1, fastq_2\r1, bé, 1.fq, 2.fq"} {
		d.write("sheet.csv", sheet)
		d.holds(d.run(workflow+"--dry-run --printshellcmds").out, `SM:bé`, "inputs/b_-", ".1.2 |")
	}
	const headings = "sample,lane,fastq_1,fastq_2\n"
	for sheet, want := range map[string]string{
		headings + "a,1,1.fq,2.fq\n\na,2,absent.fq,\n": "row 4: " + d.path("absent.fq") + " is not a file",
		headings + "a,1,1.fq,\na,1,2.fq,\n":            "row 3: the sample and lane a.1 is also in row 2",
		headings + "a,1,1.fq,1.fq\n":                   "row 2: the file",
		headings + "b\xe9,1,1.fq,2.fq\n":               "row 2: it is not UTF-8",
		headings + "a,,1.fq,2.fq\n":                    "row 2: lane is empty",
		headings + "a,b,1,1.fq,2.fq\n":                 "row 2: it has more than the 4 cells",
		headings + "\"a,1,1.fq,2.fq\n":                 "quotation marks",
		headings:                                       "no reads",
		"a,1,1.fq\nb,1,2.fq\n":                         "no column sample",
		"sample,lane,fastq_1,mates\na,1,1.fq,2.fq\n":   "seems to hold reads",
	} {
		d.write("sheet.csv", sheet)
		if r := d.try(workflow); r.status != 1 || strings.Contains(r.messages, "Traceback") {
			t.Errorf("%q: exit status %d and %s", sheet, r.status, r.messages)
		} else {
			d.holds(r.messages, "sheet.csv: ", want)
		}
	}
}

func freePort(t *testing.T) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// startSlurm runs a cluster of one node on the loopback address until the test ends.
func (d *desk) startSlurm() {
	if d.needs("munged", "slurmctld", "slurmd", "sbatch"); os.Geteuid() != 0 {
		d.lacks("slurmd needs root")
	}
	host, _ := os.Hostname()
	host, _, _ = strings.Cut(host, ".")
	d.write("slurm.conf", fmt.Sprintf(`ClusterName=test
SlurmctldHost=%[1]s(127.0.0.1)
SlurmctldPort=%[3]d
SlurmdPort=%[4]d
SlurmUser=root
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=%[2]s/munge.socket
StateSaveLocation=%[2]s/state
SlurmdSpoolDir=%[2]s/spool
SlurmctldPidFile=%[2]s/slurmctld.pid
SlurmdPidFile=%[2]s/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
NodeName=%[1]s NodeAddr=127.0.0.1 CPUs=6 RealMemory=8000
PartitionName=all Nodes=ALL Default=YES
`, host, d.folder, freePort(d.t), freePort(d.t)))
	d.t.Setenv("SLURM_CONF", d.path("slurm.conf"))
	d.run("mkdir state spool; head -c 64 /dev/urandom >munge.key; chmod 600 munge.key")
	for _, daemon := range [][2]string{
		{"munged -F -f --socket=$PWD/munge.socket --key-file=munge.key --pid-file=munge.pid --seed-file=munge.seed", "test -S munge.socket"},
		{"slurmctld -D", "scontrol ping"},
		{"slurmd -D", "sinfo -h -o %T | grep -x idle"},
	} {
		command := d.command("exec " + daemon[0] + " >>daemons.log 2>&1")
		command.Cancel = func() error { return command.Process.Signal(syscall.SIGTERM) }
		if err := command.Start(); err != nil {
			d.t.Fatal(err)
		}
		d.t.Cleanup(func() { _ = command.Wait() })
		d.run("for i in $(seq 120); do " + daemon[1] + " && exit; sleep 0.5; done; cat daemons.log >&2; exit 1")
	}
}

func TestWorkflowOnSlurmSurvivesAKilledJob(t *testing.T) {
	d, workflow := newCohortDesk(t)
	d.startSlurm()
	// The first job to align has started its output when it is cancelled.
	d.run("mkdir fragile")
	d.write("fragile/culver", fmt.Sprintf(`#!/bin/bash
if [[ $1 == align ]] && mkdir '%s' 2>/dev/null; then
  '%[2]s/culver' "$@" | head -c 20000
  scancel "$SLURM_JOB_ID"
  sleep 100
fi
exec '%[2]s/culver' "$@"
`, d.path("killed"), d.programs))
	d.holds(d.run("chmod +x fragile/culver; PATH=$PWD/fragile:$PATH "+workflow+"--slurm").messages, "Trying to restart job")
	d.checkCohort()
	states := d.run("squeue -h --states=all -o '%j %T' | sort | uniq -c").out
	d.holds(states, "1 culver-align CANCELLED", "6 culver-align COMPLETED", "1 culver-index COMPLETED")
}
