package align

import (
	"slices"

	"github.com/culver-bio/culver/internal/seeding"
	"github.com/culver-bio/culver/seqio"
)

// The budget. Each figure trades time in repeats against accuracy there.
const (
	// The first round takes a segment only if its bucket and its matches are this few.
	firstRoundEntries = 128
	firstRoundMatches = 12
	// maxHits bounds the candidates of a read.
	maxHits = 1000
	// entriesPerHit bounds the entries scanned in one round by what they cost beside a hit.
	entriesPerHit = 40
	// A seed with more entries than this must match its flanks exactly.
	looseEntries = 200
	// variantLength is the longest read that is seeded with substitutions when unsure.
	variantLength = 80
)

const fairlySure, verySure = 20 * phred, 40 * phred

// hitsAllowed is the budget of a read whose placement is already so sure. Past the
// first figure, more hits could only raise a mapping quality that is high enough.
func hitsAllowed(sureness int) int {
	switch {
	case sureness >= verySure:
		return 24
	case sureness >= fairlySure:
		return 160
	}
	return maxHits
}

// firstRoundSeeds proves enough, for most reads, to leave three mismatches between
// the best hit and any unseen one. Longer reads have more errors to allow for.
func firstRoundSeeds(length int) int { return min(4+length/64, 16) }

// seedGroup is the first round. Each loop asks for the memory that the next reads.
func (w *Worker) seedGroup(reads []seqio.Read) []query {
	group, seeder := w.queries[:len(reads)], &w.seeder
	for i := range group {
		q := &group[i]
		w.startQuery(q, &reads[i])
		q.segments = seeder.Spread(q.segments[:0], &q.Read, firstRoundSeeds(q.Length))
		seeder.Prefetch.Flush()
	}
	for i := range group {
		segments := group[i].segments
		seeder.Lookup(segments)
		for j := range segments {
			if len(segments[j].Entries) <= firstRoundEntries {
				seeder.WantEntries(&segments[j])
			}
		}
		seeder.Prefetch.Flush()
	}
	for i := range group {
		q := &group[i]
		for j := range q.segments {
			if len(q.segments[j].Entries) <= firstRoundEntries && w.takeSegment(q, &q.segments[j], firstRoundMatches) {
				q.proven++
			}
		}
		q.tried, q.repetitive = q.proven, q.proven < len(q.segments)
		seeder.Prefetch.Flush()
	}
	return group
}

// takeSegment proposes every occurrence of a segment, or none if there are over limit.
func (w *Worker) takeSegment(q *query, segment *seeding.Segment, limit int) bool {
	w.stats.Work.Entries += int64(len(segment.Entries))
	if w.order = segment.AppendMatches(w.order[:0], limit+1); len(w.order) > limit {
		return false
	}
	w.proposeEntries(q, segment, w.order, w.coverOf(q, segment))
	return true
}

func (w *Worker) coverOf(q *query, segment *seeding.Segment) uint64 {
	return q.cover(int(segment.Offset), int(segment.Offset)+w.seeder.Table.K)
}

func (w *Worker) proposeEntries(q *query, segment *seeding.Segment, entries []uint64, seeded uint64) {
	q.expect(len(entries))
	for _, entry := range entries {
		diagonal, strand := w.seeder.Diagonal(segment, entry, q.Length)
		w.propose(q, diagonal, strand, seeded)
	}
}

// deepen seeds further the read whose placement is least sure, if that can help.
func (w *Worker) deepen(fragment []query, proper bool) bool {
	var weakest *query
	var need, shortfall, sureness int
	for i := range fragment {
		q := &fragment[i]
		wanted, spare := w.confidenceWanted(fragment, i, proper)
		if has := w.confidence(q, q.chosen()); wanted-has > shortfall && w.canDeepen(q) {
			if weakest, need, shortfall, sureness = q, wanted, wanted-has, max(has, 0)+spare; proper && w.isClipped(q, q.chosen()) {
				sureness = min(sureness, fairlySure) // but not of the clipped part
			}
		}
	}
	if weakest == nil {
		return false
	}
	w.seedFurther(weakest, need, hitsAllowed(sureness))
	w.seeder.Prefetch.Flush()
	return true
}

func (w *Worker) canDeepen(q *query) bool {
	switch q.depth {
	case disjointSeeds:
		return len(q.segments) > 0
	case allSeeds:
		return q.Length <= variantLength && !q.skipped && len(q.hits) < maxHits
	}
	return false
}

// seedFurther takes the next step: more disjoint seeds while those can give the
// confidence needed, then all seeds, then seeds with a substitution.
func (w *Worker) seedFurther(q *query, need, limit int) {
	if q.depth == allSeeds {
		w.seedWithVariants(q, limit)
		return
	}
	wanted, most := w.seedsToReach(q, need), min(w.seeder.MostDisjoint(&q.Read), maxRadius+1)
	// A poor best hit in a repeat says little: a few more seeds may find the true one.
	// Short reads go one seed at a time, since each further one is far more frequent.
	if count := min(wanted, most, q.tried+1+min(q.Length/75, 1)); count > q.tried && (wanted <= most || q.repetitive) {
		w.seedDisjoint(q, count, limit)
	} else if q.repetitive && w.confidence(q, q.chosen()) >= verySure {
		q.depth, q.skipped = allSeeds, true // its other seeds are too frequent to add to that
	} else {
		w.seedAll(q, limit)
	}
}

// rarestFirst copies segments into the worker's list, by their numbers of entries.
func (w *Worker) rarestFirst(segments []seeding.Segment) {
	const indexBits = 16
	w.order, w.segments = w.order[:0], w.segments[:0]
	for i := range segments {
		w.order = append(w.order, uint64(len(segments[i].Entries))<<indexBits|uint64(i))
	}
	slices.Sort(w.order)
	for _, key := range w.order {
		w.segments = append(w.segments, segments[key&(1<<indexBits-1)])
	}
}

// seedDisjoint searches the rarest set of count disjoint segments, rarest first.
func (w *Worker) seedDisjoint(q *query, count, limit int) {
	w.stats.Work.RarestRounds++
	w.planned, _ = w.seeder.Cheapest(w.planned[:0], &q.Read, count, 0)
	for i := range w.planned {
		w.planned[i].Narrow()
		w.seeder.WantEntries(&w.planned[i])
	}
	w.seeder.Prefetch.Flush()
	w.rarestFirst(w.planned)
	taken, entries := 0, 0
	for ; taken < len(w.segments); taken++ {
		segment := &w.segments[taken]
		if entries += len(segment.Entries); entries > limit*entriesPerHit || !w.takeSegment(q, segment, max(limit-len(q.hits), firstRoundMatches)) {
			break
		}
	}
	if q.proven, q.tried = max(q.proven, taken), count; taken < count {
		q.repetitive, q.tried = true, maxRadius+1
	}
}

// seedAll searches every seed, rarest first, until the budget is spent. It is for
// reads with no close end-to-end fit, so a seed's flanks need only roughly match.
func (w *Worker) seedAll(q *query, limit int) {
	w.stats.Work.AllSeedRounds++
	q.depth = allSeeds
	w.rarestFirst(w.seeder.All(&q.Read))
	for i := range w.segments {
		if len(w.segments[i].Entries) <= looseEntries {
			w.seeder.WantEntries(&w.segments[i])
		}
	}
	w.seeder.Prefetch.Flush()
	// A rival of a good hit has few mismatches anywhere, and so in the flanks of some seed.
	mismatches := q.Length
	if h := q.chosen(); h != nil {
		mismatches = (q.perfect-int(h.rank))/w.scale.mismatch + 1
	}
	// Overlapping seeds mostly propose the same hits again, so proposals are bounded too.
	entries, proposals, limit := 0, 0, max(limit, len(q.hits)+limit/4)+q.Length/4
	for i := range w.segments {
		segment, room := &w.segments[i], limit-len(q.hits)
		if room <= 0 || entries > limit*entriesPerHit || proposals > 4*limit {
			q.skipped = true
			return
		}
		if len(segment.Entries) > firstRoundMatches && repeatsEarlier(w.segments[:i], segment) {
			q.skipped = true
			continue
		}
		if len(segment.Entries) <= looseEntries {
			w.order = w.seeder.AppendNear(w.order[:0], segment, mismatches)
		} else {
			w.sampleSegment(q, segment, room)
		}
		seeded := w.coverOf(q, segment)
		if len(w.order) >= room {
			seeded, q.skipped = 0, true
		}
		entries, proposals = entries+len(segment.Entries), proposals+len(w.order)
		w.stats.Work.Entries += int64(len(segment.Entries))
		w.proposeEntries(q, segment, w.order, seeded)
	}
}

// repeatsEarlier reports whether a seed is another unit of a tandem repeat, whose
// hits would be those of the first, shifted. Sorting has put such seeds near each other.
func repeatsEarlier(earlier []seeding.Segment, segment *seeding.Segment) bool {
	for i := max(len(earlier)-8, 0); i < len(earlier); i++ {
		if earlier[i].Probe == segment.Probe {
			return true
		}
	}
	return false
}

// sampleSegment gathers up to limit exact occurrences. If there are more, the
// read's hash picks which, so that reads spread over all the copies.
func (w *Worker) sampleSegment(q *query, segment *seeding.Segment, limit int) {
	q.repetitive = true
	segment.Narrow()
	entries := segment.Entries
	start := 0
	if len(entries) > limit {
		start = int(q.hash % uint64(len(entries)))
	}
	segment.Entries = entries[start:]
	w.order = segment.AppendMatches(w.order[:0], limit)
	segment.Entries = entries[:start]
	w.order = segment.AppendMatches(w.order, limit)
	segment.Entries = entries[:min(len(entries), 2*limit)]
}

// seedWithVariants searches windows with one substitution, which finds short reads
// whose errors spoil every sampled k-mer.
func (w *Worker) seedWithVariants(q *query, limit int) {
	w.stats.Work.VariantRounds++
	q.depth = variantSeeds
	length := w.seeder.WindowLength(1)
	if q.Length < length {
		return
	}
	w.segments = w.segments[:0]
	windows := (q.Length + length - 1) / length
	for i := range windows {
		w.segments = w.seeder.AppendWindow(w.segments, &q.Read, i*(q.Length-length)/max(windows-1, 1), 1, false)
	}
	for i := range w.segments {
		w.seeder.WantEntries(&w.segments[i])
	}
	w.seeder.Prefetch.Flush()
	for i := range w.segments {
		segment := &w.segments[i]
		segment.Narrow()
		w.stats.Work.Entries += int64(len(segment.Entries))
		if w.order = segment.AppendMatches(w.order[:0], looseEntries+1); len(w.order) > looseEntries || len(q.hits) > limit {
			q.skipped = true
		} else {
			w.proposeEntries(q, segment, w.order, 0)
		}
	}
}
