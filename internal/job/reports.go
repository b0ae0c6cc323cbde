package job

import (
	"encoding/json"
	"math"
	"path/filepath"

	"github.com/culver-bio/culver/internal/atomicfile"
)

// reports is the files about a run: its statistics, and sections for MultiQC. They
// are created at the start, so that a wrong path costs no run.
type reports struct {
	stats    *atomicfile.File
	sections []*atomicfile.File
	sample   string
}

// section is one file of MultiQC's custom content. Files of one id make one table or plot.
type section struct {
	id, title, description string
	axis                   string // empty for the table
	histogram              func(*Summary) []int64
}

var sections = []section{
	{id: "summary", title: "Summary", description: "Reads aligned by culver."},
	{"mapq", "Mapping quality", "Mapped reads by MAPQ.", "MAPQ", func(s *Summary) []int64 { return s.Histograms.MapQuality }},
	{"edits", "Edits", "Mapped reads by their edit distance to the reference.", "Edits (NM)", func(s *Summary) []int64 { return s.Histograms.Edits }},
	{"insert_size", "Insert size", "Proper pairs by template length.", "Insert size", func(s *Summary) []int64 { return s.Histograms.InsertSize }},
	{"radius", "Proven radius", "Reads by the number of edits within which every place was examined.", "Radius (pr)", func(s *Summary) []int64 { return s.Histograms.Radius }},
}

// reportPaths lists the statistics file, perhaps empty, then the sections.
func reportPaths(stats, prefix string) []string {
	paths := []string{stats}
	for i := 0; i < len(sections) && prefix != ""; i++ {
		paths = append(paths, prefix+".culver_"+sections[i].id+"_mqc.json")
	}
	return paths
}

func createReports(stats, prefix string) (*reports, error) {
	r := &reports{sample: filepath.Base(prefix)}
	for i, path := range reportPaths(stats, prefix) {
		if path == "" {
			continue
		}
		file, err := atomicfile.Create(path)
		if err != nil {
			return r, err
		}
		if i == 0 {
			r.stats = file
		} else {
			r.sections = append(r.sections, file)
		}
	}
	return r, nil
}

func (r *reports) write(summary *Summary) (err error) {
	if r.stats != nil {
		err = json.NewEncoder(r.stats).Encode(summary)
	}
	for i := 0; i < len(r.sections) && err == nil; i++ {
		err = json.NewEncoder(r.sections[i]).Encode(sections[i].content(r.sample, summary))
	}
	return err
}

func (r *reports) files() []*atomicfile.File {
	if r.stats == nil {
		return r.sections
	}
	return append([]*atomicfile.File{r.stats}, r.sections...)
}

func (r *reports) commit() error {
	for _, file := range r.files() {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

func (r *reports) discard() {
	for _, file := range r.files() {
		file.Discard()
	}
}

type object = map[string]any

func (s *section) content(sample string, summary *Summary) object {
	config := object{"id": "culver_" + s.id + "_plot", "title": "culver: " + s.title}
	content := object{
		"id": "culver_" + s.id, "parent_id": "culver", "parent_name": "culver", "parent_description": "A short-read aligner.",
		"section_name": s.title, "description": s.description, "pconfig": config,
	}
	if s.histogram == nil {
		content["plot_type"], content["data"] = "table", object{sample: summaryRow(summary)}
		return content
	}
	points := map[int]int64{0: 0}
	for value, count := range s.histogram(summary) {
		points[value] = count
	}
	config["xlab"], config["ylab"], config["ymin"], config["xDecimals"] = s.axis, "Count", 0, false
	content["plot_type"], content["data"] = "linegraph", object{sample: points}
	return content
}

// summaryRow is a struct so that the columns keep their order.
func summaryRow(s *Summary) any {
	row := struct {
		Reads  int64   `json:"Reads"`
		Mapped float64 `json:"Mapped %"`
		Proper float64 `json:"Proper pairs %"`
		Unique float64 `json:"Proven unique %"`
		Insert float64 `json:"Insert size,omitempty"`
		Speed  float64 `json:"Reads per second"`
		Memory int64   `json:"Peak memory MB"`
	}{
		Reads: s.Reads, Mapped: percent(s.Mapped, s.Reads), Proper: percent(s.ProperlyPaired, s.Paired),
		Unique: percent(s.ProvenUnique, s.Reads), Speed: math.Round(s.ReadsPerSecond), Memory: s.PeakMemory / 1e6,
	}
	if len(s.Libraries) > 0 {
		row.Insert = s.Libraries[0].Mean
	}
	return row
}
