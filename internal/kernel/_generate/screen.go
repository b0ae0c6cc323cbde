package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// These mirror package kernel's ScreenReach, textBlock and readBlock.
const (
	screenReach    = 15
	textBlockBytes = 128
	readBlockBytes = 24
)

func (set instructionSet) screen() {
	function("screen"+set.name, "text, read *uint32, rows int, strands, scores, edits, ungapped *int32",
		"is screenGo for one vector of lanes. The scores are Screen's six, in order.")
	text, read, rows := argument("text"), argument("read"), argument("rows")
	strands, scores := Mem{Base: argument("strands")}, Mem{Base: argument("scores")}
	ones, one := repeated(0xffffffff), repeated(1)
	byStrand := func(pair Mem) vector {
		forward, difference := set.broadcast32(pair), set.broadcast32(pair.Offset(4))
		set.xor(forward, difference, difference)
		set.and(strands, difference, difference)
		set.xor(forward, difference, difference)
		return difference
	}
	match := set.spill(set.broadcast32(scores))
	swing := set.broadcast32(scores.Offset(4))
	VPADDD(match, swing, swing)
	mismatchSwing := set.spill(swing)
	rises, falls, first := set.zero(), set.zero(), set.broadcast32(rows)
	score, best := byStrand(scores.Offset(8)), set.zero()

	Label("block")
	var readPlanes [3]Mem
	for plane := range readPlanes {
		readPlanes[plane] = set.spill(byStrand(Mem{Base: read, Disp: 8 * plane}))
	}
	row, rest, left := set.zero(), set.load(repeated(31)), GP64()
	MOVQ(U32(32), left)
	CMPQ(rows, left)
	CMOVQLT(rows, left)

	Label("row")
	readBit := func(plane int) vector {
		bit := set.load(readPlanes[plane])
		VPSLLVD(rest, bit, bit)
		VPSRAD(U8(31), bit, bit)
		return bit
	}
	differ := readBit(2)
	for plane := range 2 {
		window := set.load(Mem{Base: text, Disp: 64 * plane})
		next := set.load(Mem{Base: text, Disp: 64*plane + textBlockBytes})
		VPSRLVD(row, window, window)
		VPADDD(next, next, next)
		VPSLLVD(rest, next, next)
		set.or(next, window, window)
		set.xorOr(window, readBit(plane), differ)
		differ = window
	}
	VPADDD(one, row, row)
	VPSUBD(one, rest, rest)

	Comment("The ungapped score.")
	loss := set.vector()
	VPSLLD(U8(31-screenReach), differ, loss)
	VPSRAD(U8(31), loss, loss)
	set.and(mismatchSwing, loss, loss)
	VPSUBD(match, loss, loss)
	VPSUBD(loss, score, score)
	VPMAXSD(repeated(0), score, score)
	VPMAXSD(score, best, best)

	Comment("The next row of the band.")
	equal, same, down := differ, set.vector(), set.vector()
	set.xor(ones, equal, equal)
	set.and(equal, rises, same)
	set.or(falls, equal, equal)
	VPADDD(rises, same, same)
	set.xorOr(same, rises, equal)
	up := set.orNor(falls, same, rises, ones)
	set.and(same, rises, down)
	set.and(one, same, equal)
	VPSUBD(equal, first, first)
	VPSRLD(U8(1), same, same)
	set.and(same, up, falls)
	set.move(set.orNor(down, same, up, ones), rises)
	DECQ(left)
	JNZ(LabelRef("row"))
	ADDQ(U32(textBlockBytes), text)
	ADDQ(U8(readBlockBytes), read)
	SUBQ(U8(32), rows)
	JG(LabelRef("block"))

	VPADDD(byStrand(scores.Offset(16)), score, score)
	VPMAXSD(score, best, best)
	set.move(best, Mem{Base: argument("ungapped")})
	set.move(set.leastOfRow(first, rises, falls), Mem{Base: argument("edits")})
	finish()
}

// leastOfRow sums a row's differences from its first value, and returns the least sum.
func (set instructionSet) leastOfRow(value, rises, falls vector) vector {
	least, bit, left := set.load(value), set.vector(), GP64()
	MOVQ(U32(2*screenReach), left)
	Label("diagonal")
	step := set.vector()
	set.and(repeated(1), rises, step)
	set.and(repeated(1), falls, bit)
	VPSUBD(bit, step, step)
	VPADDD(step, value, value)
	VPMINSD(value, least, least)
	VPSRLD(U8(1), rises, rises)
	VPSRLD(U8(1), falls, falls)
	DECQ(left)
	JNZ(LabelRef("diagonal"))
	return least
}
