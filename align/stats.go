package align

import (
	"reflect"

	"github.com/culver-bio/culver/seqio/sam"
)

// Stats counts what was aligned, and the work that it took.
type Stats struct {
	Reads  int64 `json:"reads"`
	Bases  int64 `json:"bases"`
	Mapped int64 `json:"mapped"`
	// Paired counts reads that have a mate, and ProperlyPaired those in proper pairs.
	Paired         int64 `json:"paired"`
	ProperlyPaired int64 `json:"properly_paired"`
	// Proven counts reads with a pr tag, and ProvenUnique those whose pn is 1.
	Proven       int64 `json:"proven"`
	ProvenUnique int64 `json:"proven_unique"`
	// ClippedTails counts mapped reads with ten or more bases clipped off the 3' end.
	ClippedTails  int64 `json:"clipped_tails"`
	Supplementary int64 `json:"supplementary"`
	Secondary     int64 `json:"secondary"`
	// TooShort counts reads left unmapped because they hold no seed or, in a lossless
	// search, are too short for the edits allowed.
	TooShort int64 `json:"too_short"`
	// Capped counts reads that had more places than Lossless.MaxPlaces.
	Capped int64 `json:"capped"`
	// InvalidComments counts reads with a comment field that could not become a tag.
	InvalidComments int64 `json:"invalid_comments"`

	Histograms Histograms `json:"histograms"`
	Work       Work       `json:"stages"`
}

// Histograms count primary records by value; the index is the value.
type Histograms struct {
	MapQuality []int64 `json:"mapq"`
	Edits      []int64 `json:"edits"`
	// InsertSize counts proper pairs.
	InsertSize []int64 `json:"insert_size"`
	Radius     []int64 `json:"proven_radius"`
}

// Work holds each stage's counters.
type Work struct {
	Lookups int64 `json:"seeds_looked_up"`
	Entries int64 `json:"entries_scanned"`
	// Rounds of seeding beyond the first.
	RarestRounds  int64 `json:"rarest_seed_rounds"`
	AllSeedRounds int64 `json:"all_seed_rounds"`
	VariantRounds int64 `json:"variant_seed_rounds"`
	OverBudget    int64 `json:"reads_over_budget"`
	Candidates    int64 `json:"candidates"`
	Screened      int64 `json:"candidates_screened"`
	Polished      int64 `json:"candidates_polished"`
	Cells         int64 `json:"matrix_cells"`
	Rescues       int64 `json:"mate_windows"`
	// Reads of a lossless search that took one of the slower routes.
	WindowReads int64 `json:"reads_searched_by_windows"`
	ScanReads   int64 `json:"reads_searched_by_scanning"`
	Scans       int64 `json:"reference_scans"`
}

// AddStats adds the worker's counts to total.
func (w *Worker) AddStats(total *Stats) {
	own := w.stats
	own.Work.Lookups, own.Work.Cells = w.seeder.Lookups, w.polisher.Cells
	w.lossless.addWork(&own.Work)
	addCounts(reflect.ValueOf(total).Elem(), reflect.ValueOf(own))
}

// addCounts walks the fields, so that a new counter cannot be forgotten.
func addCounts(total, more reflect.Value) {
	switch more.Kind() {
	case reflect.Struct:
		for i := range more.NumField() {
			addCounts(total.Field(i), more.Field(i))
		}
	case reflect.Slice:
		for i := range more.Len() {
			if i == total.Len() {
				total.Set(reflect.Append(total, reflect.ValueOf(int64(0))))
			}
			addCounts(total.Index(i), more.Index(i))
		}
	default:
		total.SetInt(total.Int() + more.Int())
	}
}

func tally(histogram *[]int64, value int) {
	for len(*histogram) <= value {
		*histogram = append(*histogram, 0)
	}
	(*histogram)[value]++
}

const clippedTail = 10

func (s *Stats) countPrimary(r *sam.Record, l *line, radius, places int) {
	s.Reads++
	s.Bases += int64(len(r.Bases))
	if r.Flags&sam.Paired != 0 {
		s.Paired++
	}
	if radius >= 0 {
		s.Proven++
		if tally(&s.Histograms.Radius, radius); places == 1 {
			s.ProvenUnique++
		}
	}
	if !l.mapped() {
		return
	}
	s.Mapped++
	tally(&s.Histograms.MapQuality, l.quality)
	tally(&s.Histograms.Edits, l.edits)
	if l.reverse && l.clipBefore >= clippedTail || !l.reverse && l.clipAfter >= clippedTail {
		s.ClippedTails++
	}
	if r.Flags&sam.ProperPair != 0 {
		if s.ProperlyPaired++; r.Flags&sam.FirstMate != 0 {
			tally(&s.Histograms.InsertSize, max(r.TemplateLength, -r.TemplateLength))
		}
	}
}

func (s *Stats) countSeeding(q *query) {
	if q.skipped {
		s.Work.OverBudget++
	}
	if q.best == none && len(q.segments) == 0 {
		s.TooShort++
	}
}
