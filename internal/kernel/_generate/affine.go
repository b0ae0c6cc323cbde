package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// affine walks the anti-diagonals two at a time: one of even diagonals, then one
// of odd. A cell takes its deletion from the diagonal below and its insertion
// from the one above, which in one of the two steps is the neighbouring lane.
func (set instructionSet) affine() {
	function("affine"+set.name,
		"cells, best, gaps, rowCodes, floors, bonuses, textCodes, ceilings *int16, stride, steps int, scores *[16]int8, gapCosts *int16",
		"is fillAffineGo. The row arrays point at row 0; the gap costs are Costs' four, in order.")
	table := set.vector()
	if scores := (Mem{Base: argument("scores")}); set.wide() {
		VBROADCASTI32X4(scores, table)
	} else {
		VBROADCASTI128(scores, table)
	}
	gapCosts := Mem{Base: argument("gapCosts")}
	var open, extend [2]vector // deletion, insertion
	for kind := range 2 {
		open[kind], extend[kind] = set.broadcast16(gapCosts.Offset(4*kind)), set.broadcast16(gapCosts.Offset(4*kind+2))
	}
	cells, best, gaps := argument("cells"), argument("best"), argument("gaps")
	rowCodes, floors, bonuses := argument("rowCodes"), argument("floors"), argument("bonuses")
	textCodes, ceilings, stride, steps := argument("textCodes"), argument("ceilings"), argument("stride"), argument("steps")
	ADDQ(stride, stride) // in bytes

	Label("step")
	for parity, label := range []string{"even", "odd"} {
		lane, other := GP64(), GP64()
		XORQ(lane, lane)
		Label(label)
		at := func(base reg.Register, elements int) Mem {
			return Mem{Base: base, Index: lane, Scale: 1, Disp: 2 * elements}
		}
		// row addresses the lane in the given row of an array of rows, each stride long plus pad bytes.
		row := func(base reg.Register, number, pad int) Mem {
			IMUL3Q(U8(uint8(number)), stride, other)
			ADDQ(lane, other)
			return Mem{Base: base, Index: other, Scale: 1, Disp: number * pad}
		}
		// Rows of gaps are deletions and insertions leaving even, then odd, diagonals,
		// with a vector of zeros between the rows.
		gapRow := func(parity, kind int) Mem { return row(gaps, 2*parity+kind, 64) }

		score := set.load(at(rowCodes, 0))
		set.xor(at(textCodes, parity), score, score)
		VPSLLW(U8(8), score, score)
		VPSHUFB(score, table, score)
		VPSRAW(U8(8), score, score)
		VPADDSW(at(cells, 0), score, score)
		VPMAXSW(at(floors, 0), score, score)
		var gap [2]vector
		for kind, shift := range [2]int{parity - 1, parity} {
			gap[kind] = set.loadShifted(gapRow(1-parity, kind), shift)
		}
		VPMAXSW(gap[1-parity], score, score) // the aligned load arrives first
		VPMAXSW(gap[parity], score, score)
		VPMINSW(row(ceilings, parity, 0), score, score)
		for kind := range 2 {
			opened := set.vector()
			VPSUBSW(open[kind], score, opened)
			VPMAXSW(gap[kind], opened, opened)
			VPSUBSW(extend[kind], opened, opened)
			set.move(opened, gapRow(parity, kind))
		}
		set.move(score, row(cells, 2, 0))
		VPADDSW(at(bonuses, 0), score, score)
		bestRow := row(best, parity, 0)
		VPMAXSW(bestRow, score, score)
		set.move(score, bestRow)
		ADDQ(U8(uint8(set.bytes)), lane)
		CMPQ(lane, stride)
		JL(LabelRef(label))
		ADDQ(stride, cells)
	}
	for _, pointer := range []reg.Register{rowCodes, floors, bonuses} {
		SUBQ(U8(2), pointer)
	}
	ADDQ(U8(2), textCodes)
	DECQ(steps)
	JNZ(LabelRef("step"))
	finish()
}

// loadShifted loads 16-bit lanes from one lane before or after a vector that was just
// stored. With AVX2 that is put together from aligned loads, which need not wait for the store.
func (set instructionSet) loadShifted(stored Mem, shift int) vector {
	if set.wide() || shift == 0 {
		return set.load(stored.Offset(2 * shift))
	}
	own, beside := set.load(stored), set.vector()
	if shift < 0 {
		VPERM2I128(U8(0x03), stored.Offset(-set.bytes), own, beside)
		VPALIGNR(U8(14), beside, own, own)
	} else {
		VPERM2I128(U8(0x21), stored.Offset(set.bytes), own, beside)
		VPALIGNR(U8(2), own, beside, own)
	}
	return own
}

// widen turns bytes into 16-bit lanes, in order or last first.
func widen() {
	for _, name := range []string{"widen", "widenBackwards"} {
		function(name, "out *int16, codes *byte, blocks int", "converts blocks of 8 codes; blocks must be positive.")
		out, codes, blocks, block := argument("out"), argument("codes"), argument("blocks"), XMM()
		Label("block")
		VPMOVZXBW(Mem{Base: codes}, block)
		if name == "widen" {
			VMOVDQU(block, Mem{Base: out})
			ADDQ(U8(16), out)
		} else {
			VPSHUFB(shuffleTable("reverseWords", func(i int) byte { return byte(i ^ 14) }), block, block)
			VMOVDQU(block, Mem{Base: out, Disp: -14})
			SUBQ(U8(16), out)
		}
		ADDQ(U8(8), codes)
		DECQ(blocks)
		JNZ(LabelRef("block"))
		RET()
	}
}
