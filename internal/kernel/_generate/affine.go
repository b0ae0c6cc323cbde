package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These mirror package kernel's.
const (
	statePitch  = 1312
	bestRows    = 4
	ceilingRows = 6
)

// affine walks the anti-diagonals two at a time: one of even diagonals, then one
// of odd. A cell takes its deletion from the diagonal below and its insertion
// from the one above, which in one of the two steps is the neighbouring lane.
func (set instructionSet) affine() {
	function("affine"+set.name,
		"cells, state, rowCodes, floors, bonuses, textCodes *int16, stride, steps int, scores *[16]int8, gapCosts *int16",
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
	cells, state := argument("cells"), argument("state")
	rowCodes, floors, bonuses := argument("rowCodes"), argument("floors"), argument("bonuses")
	textCodes, stride, steps, newCells := argument("textCodes"), argument("stride"), argument("steps"), GP64()
	ADDQ(stride, stride) // in bytes

	Label("step")
	for parity, label := range []string{"even", "odd"} {
		lane := GP64()
		LEAQ(Mem{Base: cells, Index: stride, Scale: 2}, newCells)
		XORQ(lane, lane)
		Label(label)
		at := func(base reg.Register, elements int) Mem {
			return Mem{Base: base, Index: lane, Scale: 1, Disp: 2 * elements}
		}
		gapRow := func(parity, kind int) Mem { return at(state, (2*parity+kind)*statePitch) }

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
		VPMINSW(at(state, (ceilingRows+parity)*statePitch), score, score)
		for kind := range 2 {
			opened := set.vector()
			VPSUBSW(open[kind], score, opened)
			VPMAXSW(gap[kind], opened, opened)
			VPSUBSW(extend[kind], opened, opened)
			set.move(opened, gapRow(parity, kind))
		}
		set.move(score, at(newCells, 0))
		VPADDSW(at(bonuses, 0), score, score)
		bestRow := at(state, (bestRows+parity)*statePitch)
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
