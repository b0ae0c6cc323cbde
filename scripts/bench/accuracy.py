"""Accuracy beyond the five sets: real reads, other genomes and simulators, and variant calls."""

import shutil
import sys
from pathlib import Path

from aligners import command_lines
from running import SCORE_COLUMNS, THREADS, in_turns, make_data, once, reads_of, run, score, table


def primaries(sam: str) -> list[list[str]]:
    return [line.split("\t") for line in run(f"samtools view -F 0x900 {sam}").messages.splitlines()]


def same_place(ours: list[str], theirs: list[str]) -> bool:
    return (int(ours[1]) ^ int(theirs[1])) & 0x14 == 0 and ours[2] == theirs[2] and abs(int(ours[3]) - int(theirs[3])) <= len(ours[9]) // 2


def virus(_: int) -> None:
    """Real reads: how many of bwa mem's placements are culver's too."""
    if not shutil.which("bwa"):
        sys.exit("this benchmark needs bwa")
    make_data("virus")
    # bwa mem takes SRA's .1 and .2 for different names.
    once("virus pairs", r"gzip -dc virus.fq.gz | awk 'NR % 4 == 1 {sub(/\.[12]$/, e, $1); $0 = $1} NR % 4 == 3 {$0 = substr($0, 1, 1)} 1' >virus-pairs.fq")
    rows = []
    for layout, reads in {"single": "virus.fq.gz", "paired": "-p virus-pairs.fq"}.items():
        in_turns(command_lines("virus.fa", reads, 75, ["culver", "bwa"]), 1)
        pairs = list(zip(primaries("culver.sam"), primaries("bwa.sam"), strict=True))
        mapped = [pair for pair in pairs if not int(pair[1][1]) & 4]
        close = [pair for pair in mapped if "S" not in pair[1][5] and int(pair[1][11].removeprefix("NM:i:")) <= 2]
        sure = [pair for pair in mapped if int(pair[1][4]) >= 20]
        shares = [100 * sum(same_place(*pair) for pair in group) / len(group) for group in (close, sure)]
        rows.append([layout, 100 * sum(not int(ours[1]) & 4 for ours, _ in pairs) / len(pairs), 100 * len(mapped) / len(pairs), *shares])
    table("Real reads", ["as", "culver maps %", "bwa maps %", "same place, of bwa's within 2 edits %", "same place, of bwa's with MAPQ 20 %"], rows)


GENOMES = {
    "P. falciparum": ("smalt-examples", "usr/share/doc/smalt/test/data/genome_1.fa.gz"),
    "E. coli": ("bowtie-examples", "usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz"),
    "human X, part": ("smalt-examples", "usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz"),
}


def genomes(_: int) -> None:
    """Other genomes, with reads from ART, beside bwa mem."""
    rows = []
    for number, (genome, (package, path)) in enumerate(GENOMES.items()):
        reference = f"genome{number}.fa"
        once(package, f"mkdir -p debs; cd debs; apt-get -qq download {package}; dpkg-deb -x {package}_*.deb {package}")
        once(reference, f"gzip -dc debs/{package}/{path} | awk '/^>/ {{print \">c\" NR; next}} {{print toupper($0)}}' >{reference}")
        for layout, length, options in (("pairs", 150, "-ss HS25 -p -m 400 -s 60"), ("single", 75, "-ss NS50")):
            name = f"art{number}-{layout}"
            coverage = 200_000 * length / Path(reference).stat().st_size
            files = {"art1.fq": f"{name}_1", "art2.fq": f"{name}_2"} if layout == "pairs" else {"art.fq": name}
            packing = "; ".join(f"gzip -1 <{made} >{kept}.fq.gz" for made, kept in files.items())
            once(name, f"""art_illumina {options} -l {length} -f {coverage:f} -rs 5 -na -sam -M -i {reference} -o art
                {packing}; grep -v ^@ art.sam | cut -f 1-6 >{name}.truth.tsv; rm art.sam art*.fq""")
            runs = in_turns(command_lines(reference, reads_of(name), length, ["culver", "bwa"]), 1)
            rows += [[genome, f"{layout}, {length}", aligner, one.seconds, *score(name, f"{aligner}.sam").cells()] for aligner, one in runs.items()]
    table("Other genomes, 200,000 reads from ART", ["genome", "reads", "aligner", "wall s", *SCORE_COLUMNS], rows)


def alleles(vcf: str) -> dict[str, set[str]]:
    lines = run(f"bcftools norm -m - -f region.fa {vcf} 2>/dev/null | bcftools query -f '%POS %REF %ALT\\n'").messages.splitlines()
    snps = {line for line in lines if len(line.split()[1]) == len(line.split()[2])}
    return {"SNP": snps, "indel": set(lines) - snps}


def variants(_: int) -> None:
    """A diploid sample at 30x over 3 Mbp of chromosome 20, called with bcftools."""
    make_data("pe150")
    once("calls", """samtools faidx ref.fa 20:1000001-4000000 | sed '1s/.*/>region/' >region.fa; samtools faidx region.fa
        mason_variator -s 3 -ir region.fa -ov region.vcf -n 2 --snp-rate 0.001 --small-indel-rate 0.0003 --min-small-indel-size 1 \
            --max-small-indel-size 20 --sv-indel-rate 0 --sv-inversion-rate 0 --sv-translocation-rate 0 --sv-duplication-rate 0
        mason_simulator --seed 3 -ir region.fa -iv region.vcf -n 300000 --illumina-read-length 150 --fragment-mean-size 400 -o region_1.fq -or region_2.fq
        (printf '##fileformat=VCFv4.2\\n##contig=<ID=region>\\n#CHROM\\tPOS\\tID\\tREF\\tALT\\tQUAL\\tFILTER\\tINFO\\n'
            awk -v OFS='\\t' '!/^#/ {print $1, $2, $3, $4, $5, ".", ".", "."}' region.vcf) >truth.vcf""")
    truth, rows = alleles("truth.vcf"), []
    for aligner in in_turns(command_lines("region.fa", "region_1.fq region_2.fq", 150), 1):
        run(f"samtools sort -@ {THREADS} -u {aligner}.sam | bcftools mpileup -Ou -f region.fa - | bcftools call -mv | bcftools view -i 'QUAL >= 20' -o calls.vcf")
        calls = alleles("calls.vcf")
        rows.append([aligner, *(f"{2 * len(calls[kind] & wanted) / (len(calls[kind]) + len(wanted)):.4f}" for kind, wanted in truth.items())])
    table("Variant calls", ["aligner", *(f"{kind} F1 (of {len(wanted):,})" for kind, wanted in truth.items())], rows)
