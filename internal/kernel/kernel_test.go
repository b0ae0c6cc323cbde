package kernel

import (
	"slices"
	"testing"

	"github.com/culver-bio/culver/internal/dna"
	"github.com/culver-bio/culver/internal/testgen"
)

func eachLevel(t *testing.T, test func(t *testing.T, random testgen.Source)) {
	defer choose(Current())
	for _, level := range Levels() {
		choose(level)
		t.Run(string(level), func(t *testing.T) { test(t, testgen.New(1)) })
	}
}

func smerHash(letters []byte) uint32 {
	pack := func(letters []byte) (packed uint32) {
		for i, letter := range letters {
			packed |= uint32(letter>>1&1)<<i | uint32(letter>>2&1)<<(16+i)
		}
		return packed
	}
	return (min(pack(letters), pack(testgen.ReverseComplement(letters))) ^ smerSalt) * smerMultiplier
}

func TestSampleFollowsTheDefinitionOnBothStrands(t *testing.T) {
	eachLevel(t, func(t *testing.T, random testgen.Source) {
		var sampler Sampler
		var duplex dna.Duplex
		for range 400 {
			s := random.Between(4, 16)
			k := s + random.Between(1, 9)
			letters := random.Text(random.IntN(300), []string{"ACGT", "AAAAAAAC", "ACGTACGTACGTACGTACGTACGTACGTN"}[random.IntN(3)])
			duplex.Pack(letters)
			forward := sampler.Sample(nil, &duplex[dna.Forward], k, s)
			reverse := sampler.Sample(nil, &duplex[dna.Reverse], k, s)
			want := make([]uint64, len(forward))
			unsampled := 0
			for start := 0; start+k <= len(letters); start++ {
				if slices.Contains(letters[start:start+k], 'N') {
					unsampled = 0
					continue
				}
				var hashes []uint32
				for i := start; i+s <= start+k; i++ {
					hashes = append(hashes, smerHash(letters[i:i+s]))
				}
				if unsampled++; min(hashes[0], hashes[k-s]) == slices.Min(hashes) {
					want[start/64] |= 1 << (start % 64)
					unsampled = 0
				}
				if unsampled >= k-s {
					t.Fatalf("k=%d s=%d: no seed in the window that ends at %d of %s", k, s, start+k, letters)
				}
				if dna.Bits(forward, start)&1 != dna.Bits(reverse, len(letters)-k-start)&1 {
					t.Fatalf("k=%d s=%d: the strands disagree at %d of %s", k, s, start, letters)
				}
			}
			if !slices.Equal(forward, want) {
				t.Fatalf("k=%d s=%d %s: got %x, want %x", k, s, letters, forward, want)
			}
		}
	})
}

// bandEdits is the least distance over alignments that keep to the given diagonals.
func bandEdits(read, text []byte, first, last int) int32 {
	const far = 1 << 20
	row := make([]int32, last-first+2)
	row[last-first+1] = far
	for i, base := range read {
		left := int32(far)
		for d := range last - first + 1 {
			value := row[d]
			if base != text[i+first+d] {
				value++
			}
			row[d] = min(value, left+1, row[d+1]+1)
			left = row[d]
		}
	}
	return slices.Min(row)
}

func TestScreenAgreesWithTheMatrixAndItsTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T, random testgen.Source) {
		s := Screen{Match: 2, Mismatch: 5, StartBonus: [2]int32{3, 7}, EndBonus: [2]int32{7, 3}}
		for range 150 {
			text := random.Text(1024, []string{"ACGT", "AAAC"}[random.IntN(2)])
			var reference []uint64
			for i := 0; i < len(text); i += 64 {
				low, high, _ := dna.PackWord((*[64]byte)(text[i:]))
				reference = append(reference, low, high)
			}
			read := random.Edit(text[200:200+random.Between(1, 300)], random.IntN(20))
			if random.IntN(4) == 0 {
				read[random.IntN(len(read))] = 'N'
			}
			strands := [2][]byte{read, testgen.ReverseComplement(read)}
			if random.IntN(2) == 0 {
				strands[0], strands[1] = strands[1], strands[0]
			}
			var duplex dna.Duplex
			duplex.Pack(strands[0])
			s.SetRead(&duplex)
			var candidates [][2]int
			for lane := range random.Between(1, ScreenLanes) {
				candidates = append(candidates, [2]int{200 + random.Between(-2, 2)*random.IntN(12), random.IntN(2)})
				s.SetLane(lane, reference, candidates[lane][0], candidates[lane][1])
			}
			s.Run()
			for lane, candidate := range candidates {
				diagonal, strand := candidate[0], candidate[1]
				atMost := bandEdits(strands[strand], text, diagonal-ScreenReach, diagonal+ScreenReach)
				atLeast := bandEdits(strands[strand], text, diagonal-ScreenReach-1, diagonal+ScreenReach+2)
				if got := s.Edits[lane]; got > atMost || got < atLeast || got != s.bandedEdits(lane) {
					t.Fatalf("%d edits; the twin has %d, the matrix %d to %d", got, s.bandedEdits(lane), atLeast, atMost)
				}
				score, best := s.StartBonus[strand], int32(0)
				for i, base := range strands[strand] {
					if score += s.Match; base != text[diagonal+i] {
						score = max(0, score-s.Match-s.Mismatch)
					}
					best = max(best, score)
				}
				if want := max(best, score+s.EndBonus[strand]); s.Ungapped[lane] != want {
					t.Fatalf("ungapped score %d, want %d", s.Ungapped[lane], want)
				}
			}
		}
	})
}

func codes(letters []byte, unknown byte) []byte {
	var strand dna.Strand
	strand.Pack(letters)
	return strand.Codes(nil, unknown)
}

func TestAffineAgreesWithTryingEveryGap(t *testing.T) {
	eachLevel(t, func(t *testing.T, random testgen.Source) {
		var affine Affine
		for range 120 {
			pick := func(low, high int) int16 { return int16(random.Between(low, high)) }
			costs := Costs{pick(1, 3), pick(1, 9), 1, pick(0, 9), pick(1, 3), pick(0, 9), pick(1, 3), pick(0, 12), pick(0, 12)}
			width := []int{1, 2, 7, 63, 64, 65, 128, 131}[random.IntN(8)]
			letters := random.Text(400, "ACGTACGTACGTACGTAAAAAAAAAAN")
			read := codes(random.Edit(letters[width/2:][:random.Between(1, 90)], random.IntN(8)), UnknownInRead)
			text := codes(letters[:len(read)+width-1], UnknownInText)
			affine.Fill(read, text, width, &costs)

			matrix := [][]int16{slices.Repeat([]int16{costs.StartBonus}, width)}
			best := make([]int16, width)
			for row := 1; row <= len(read); row++ {
				matrix = append(matrix, make([]int16, width))
				for d := range width {
					score := max(0, matrix[row-1][d]+costs.Score(read[row-1], text[row-1+d]))
					for gap := 1; gap <= d; gap++ {
						score = max(score, matrix[row][d-gap]-costs.DeletionOpen-int16(gap)*costs.DeletionExtend)
					}
					for gap := 1; gap <= row && d+gap < width; gap++ {
						score = max(score, matrix[row-gap][d+gap]-costs.InsertionOpen-int16(gap)*costs.InsertionExtend)
					}
					if matrix[row][d] = score; affine.Cell(row, d) != score {
						t.Fatalf("width %d, %+v: cell %d,%d is %d, want %d", width, costs, row, d, affine.Cell(row, d), score)
					}
					best[d] = max(best[d], score)
				}
			}
			for d := range width {
				if want := max(best[d], matrix[len(read)][d]+costs.EndBonus); affine.Best(d) != want || affine.Cell(0, d) != costs.StartBonus {
					t.Fatalf("width %d: best of diagonal %d is %d, want %d", width, d, affine.Best(d), want)
				}
			}
		}
	})
}

func TestUseRefusesAnUnknownLevel(t *testing.T) {
	if err := Use("sse"); err == nil {
		t.Fatal("no error")
	}
}

func benchmarkLevels(b *testing.B, run func()) {
	defer choose(Current())
	for _, level := range Levels() {
		choose(level)
		b.Run(string(level), func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}

func BenchmarkSample150(b *testing.B) {
	var sampler Sampler
	var strand dna.Strand
	var out []uint64
	strand.Pack(testgen.New(1).Bases(150))
	benchmarkLevels(b, func() { out = sampler.Sample(out, &strand, 17, 10) })
}

func BenchmarkScreen150(b *testing.B) {
	var read dna.Duplex
	read.Pack(testgen.New(1).Bases(150))
	s, reference := Screen{Match: 1, Mismatch: 4}, make([]uint64, 100)
	s.SetRead(&read)
	benchmarkLevels(b, func() {
		for lane := range ScreenLanes {
			s.SetLane(lane, reference, 100+lane, lane&1)
		}
		s.Run()
	})
}

func BenchmarkAffine150(b *testing.B) {
	var affine Affine
	text := codes(testgen.New(1).Bases(150+127), UnknownInText)
	benchmarkLevels(b, func() { affine.Fill(text[64:][:150], text, 128, &Costs{1, 4, 1, 6, 1, 6, 1, 5, 5}) })
}
