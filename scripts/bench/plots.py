"""Draws speed.svg and mapq.svg in the data folder, with gnuplot."""

import shutil
import sys
from pathlib import Path

from running import Score, run

COLOURS = {"culver": "#d1495b", "strobealign": "#00798c", "minibwa": "#edae49", "bwa": "#30638e", "bwa-mem2": "#8d96a3"}
STYLE = """set border 3 lc '#555555'; set tics nomirror out scale 0.5; set grid ytics lc '#dddddd' lt 1"""


def gnuplot(name: str, size: str, lines: list[str]) -> None:
    Path("plot.gp").write_text("\n".join([f"set terminal svg size {size} font 'sans-serif,13' noenhanced background 'white'", f"set output '{name}'", STYLE, *lines, ""]))
    run("gnuplot plot.gp")
    print(f"\nwrote {Path(name).resolve()}")


def block(name: str, rows: list[str]) -> list[str]:
    return [f"${name} << END", *rows, "END"]


def draw_speed(seconds: dict[str, dict[str, float]], scores: dict[str, dict[str, Score]]) -> None:
    names = list(next(iter(seconds.values())))

    def bars(data: str, titled: bool) -> str:
        return "plot " + ", ".join(
            f"${data} using {column}:xtic(1) lc '{COLOURS[name]}' title '{name if titled else ''}'" for column, name in enumerate(names, 2)
        )

    speeds, errors = [], []
    for reads, by_aligner in scores.items():
        count = sum(right + wrong for _, right, wrong in by_aligner["culver"].counts)
        speeds.append(" ".join([reads, *(str(count / seconds[reads][name] / 1000) for name in names)]))
        errors.append(" ".join([reads, *(str(100 - float(by_aligner[name].figures["correct"])) for name in names)]))
    gnuplot("speed.svg", "960,300", [
        *block("speeds", speeds), *block("errors", errors),
        "set style data histogram; set style histogram clustered gap 1; set style fill solid; set yrange [0:*]; set multiplot layout 1,2",
        "set title 'Speed on two threads (higher is better)'; set ylabel 'thousand reads per second'", bars("speeds", False),
        "set title 'Reads misplaced or unmapped (lower is better)'; set ylabel 'percent'; set key top left Left reverse samplen 1", bars("errors", True),
    ])


def draw_quality(scores: dict[str, dict[str, Score]]) -> None:
    lines = ["set multiplot layout 2,3; set logscale y; set format y '%.0e'; set yrange [1e-6:*]; set xlabel 'reads kept, % of those mapped'; unset key"]
    for reads, by_aligner in scores.items():
        curves, lowest = [], 100.0
        for number, (name, result) in enumerate(by_aligner.items()):
            total, kept, wrong, points = sum(row[1] + row[2] for row in result.counts), 0, 0, []
            for quality, more_right, more_wrong in result.counts:
                kept, wrong = kept + more_right + more_wrong, wrong + more_wrong
                points.append(f"{100 * kept / total} {max(wrong / kept, 1e-6)}")
                if quality >= 40 and name == "culver":
                    lowest = 100 * kept / total
            lines += block(f"curve{number}", points)
            curves.append(f"$curve{number} with linespoints pt 7 ps 0.3 lw {3 if name == 'culver' else 1.5} lc '{COLOURS[name]}' title '{name}'")
        lines += [f"set title '{reads}'; set ylabel 'error rate'; set xrange [{2 * lowest - 100}:100]; set xtics {round((100 - lowest) / 2, 1) or 0.05}", "plot " + ", ".join(curves)]
    lines += ["unset title; unset tics; unset border; unset xlabel; unset ylabel; unset grid; set key center; set xrange [0:1]; set yrange [1:2]", "plot " + ", ".join(curves)]
    gnuplot("mapq.svg", "1080,600", lines)


def draw(seconds: dict[str, dict[str, float]], scores: dict[str, dict[str, Score]]) -> None:
    if shutil.which("gnuplot"):
        draw_speed(seconds, scores)
        draw_quality(scores)
    else:
        print("notice: the charts need gnuplot", file=sys.stderr)
