package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// sample hashes every canonical s-mer, then compares the ends of each window with its least.
func (set instructionSet) sample() {
	function("sample"+set.name, "out, low, high *uint64, hashes *uint32, kmers, s, span int, salt, multiplier uint64",
		"is sampleGo, but may set bits past the last k-mer.")
	set.hashSmers()
	set.markLeastEnds()
	finish()
}

func (set instructionSet) hashSmers() {
	lanes := set.bytes / 4
	low, high, hashes, count := argument("low"), argument("high"), argument("hashes"), argument("kmers")
	ADDQ(argument("span"), count)
	salt, multiplier := set.broadcast32(argument("salt")), set.broadcast32(argument("multiplier"))
	spare, spareBits := GP64(), XMM()
	MOVQ(U32(16), spare)
	SUBQ(argument("s"), spare)
	VMOVQ(spare, spareBits)
	lowMask, highMask := set.vector(), set.vector()
	VPSRLD(spareBits, set.load(repeated(0xffff)), lowMask)
	VPSLLD(U8(16), lowMask, highMask)
	offsets := constant("offsets", func(lane int) uint32 { return uint32(lane) })
	toHigh := set.load(shuffleTable("reverseToHigh", func(i int) byte { return bits.Reverse8(byte(i)) }))
	toLow := set.load(shuffleTable("reverseToLow", func(i int) byte { return bits.Reverse8(byte(i)) >> 4 }))
	swapBytes := shuffleTable("swapBytes", func(i int) byte { return byte(i ^ 1) })

	Label("hash")
	forward, upper := set.broadcast32(Mem{Base: low}), set.broadcast32(Mem{Base: high})
	VPSRLVD(offsets, forward, forward)
	VPSRLVD(offsets, upper, upper)
	VPSLLD(U8(16), upper, upper)
	set.and(lowMask, forward, forward)
	set.and(highMask, upper, upper)
	set.or(upper, forward, forward)
	Comment("The other strand: reverse the bits of each half, and complement the high plane.")
	reverse := set.vector()
	VPSRLW(U8(4), forward, upper)
	set.and(repeated(0x0f0f0f0f), upper, upper)
	set.and(repeated(0x0f0f0f0f), forward, reverse)
	VPSHUFB(upper, toLow, upper)
	VPSHUFB(reverse, toHigh, reverse)
	set.or(upper, reverse, reverse)
	VPSHUFB(swapBytes, reverse, reverse)
	VPSRLW(spareBits, reverse, reverse)
	set.xor(highMask, reverse, reverse)
	VPMINUD(reverse, forward, forward)
	set.xor(salt, forward, forward)
	VPMULLD(multiplier, forward, forward)
	set.move(forward, Mem{Base: hashes})
	ADDQ(U8(uint8(lanes/8)), low)
	ADDQ(U8(uint8(lanes/8)), high)
	ADDQ(U8(uint8(set.bytes)), hashes)
	SUBQ(U8(uint8(lanes)), count)
	JG(LabelRef("hash"))
}

func (set instructionSet) markLeastEnds() {
	lanes := set.bytes / 4
	out, hashes, count, span := argument("out"), argument("hashes"), argument("kmers"), argument("span")
	Label("window")
	ends, inner := set.load(Mem{Base: hashes}), GP64()
	VPMINUD(Mem{Base: hashes, Index: span, Scale: 4}, ends, ends)
	least := set.load(ends)
	MOVQ(span, inner)
	Label("inner")
	VPMINUD(Mem{Base: hashes, Index: inner, Scale: 4, Disp: -4}, least, least)
	DECQ(inner)
	JNZ(LabelRef("inner"))
	if set.wide() {
		marks := K()
		VPCMPEQD(ends, least, marks)
		KMOVW(marks, Mem{Base: out})
	} else {
		marks := GP32()
		VPCMPEQD(ends, least, least)
		VMOVMSKPS(least, marks)
		MOVB(marks.As8(), Mem{Base: out})
	}
	ADDQ(U8(uint8(lanes/8)), out)
	ADDQ(U8(uint8(set.bytes)), hashes)
	SUBQ(U8(uint8(lanes)), count)
	JG(LabelRef("window"))
}
