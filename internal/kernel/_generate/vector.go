package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type vector = reg.VecVirtual

// instructionSet hides the differences between AVX2 and AVX-512.
type instructionSet struct {
	name  string
	bytes int // in a vector
}

func (set instructionSet) wide() bool { return set.bytes == 64 }

func (set instructionSet) vector() vector {
	if set.wide() {
		return ZMM()
	}
	return YMM()
}

// pick emits the AVX2 or the AVX-512 spelling of an instruction.
func (set instructionSet) pick(narrow func(a, b, c Op), wide func(...Op), a, b, out Op) {
	if set.wide() {
		wide(a, b, out)
	} else {
		narrow(a, b, out)
	}
}

func (set instructionSet) and(a, b, out Op) { set.pick(VPAND, VPANDD, a, b, out) }
func (set instructionSet) or(a, b, out Op)  { set.pick(VPOR, VPORD, a, b, out) }
func (set instructionSet) xor(a, b, out Op) { set.pick(VPXOR, VPXORD, a, b, out) }

// orNor returns a | ^(b | c), given a vector of ones.
func (set instructionSet) orNor(a, b, c, ones Op) vector {
	if set.wide() {
		out := set.load(a)
		VPTERNLOGD(U8(0xf1), c, b, out)
		return out
	}
	out := set.vector()
	VPOR(c, b, out)
	VPXOR(ones, out, out)
	VPOR(a, out, out)
	return out
}

// xorOr sets a to (a ^ b) | c.
func (set instructionSet) xorOr(a, b, c Op) {
	if set.wide() {
		VPTERNLOGD(U8(0xbe), c, b, a)
		return
	}
	VPXOR(b, a, a)
	VPOR(c, a, a)
}

func (set instructionSet) move(from, to Op) {
	if set.wide() {
		VMOVDQU32(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

func (set instructionSet) load(from Op) vector {
	out := set.vector()
	set.move(from, out)
	return out
}

func (set instructionSet) zero() vector { return set.load(repeated(0)) }

// spill copies a vector to the stack, since AVX2 has few registers.
func (set instructionSet) spill(value vector) Mem {
	slot := AllocLocal(set.bytes)
	set.move(value, slot)
	return slot
}

func (set instructionSet) broadcast32(from Op) vector {
	out := set.vector()
	if register, ok := from.(reg.GPVirtual); ok {
		first := XMM()
		VMOVD(register.As32(), first)
		from = first
	}
	VPBROADCASTD(from, out)
	return out
}

func (set instructionSet) broadcast16(from Mem) vector {
	out := set.vector()
	VPBROADCASTW(from, out)
	return out
}

var constants = map[string]Mem{}

// constant returns read-only data of sixteen 32-bit lanes.
func constant(name string, lane func(index int) uint32) Mem {
	if _, ok := constants[name]; !ok {
		constants[name] = GLOBL(name, RODATA|NOPTR)
		for index := 0; index < 16; index += 2 {
			DATA(4*index, U64(uint64(lane(index))|uint64(lane(index+1))<<32))
		}
	}
	return constants[name]
}

func repeated(value uint32) Mem {
	return constant(fmt.Sprintf("all%x", value), func(int) uint32 { return value })
}

// shuffleTable repeats a 16-byte table for VPSHUFB.
func shuffleTable(name string, entry func(index int) byte) Mem {
	return constant(name, func(lane int) (packed uint32) {
		for i := range 4 {
			packed |= uint32(entry(lane%4*4+i)) << (8 * i)
		}
		return packed
	})
}

func function(name, parameters, doc string) {
	TEXT(name, 0, "func("+parameters+")")
	Doc(name + " " + doc)
	Pragma("noescape")
}

func argument(name string) reg.GPVirtual {
	register := GP64()
	Load(Param(name), register)
	return register
}

func finish() {
	VZEROUPPER()
	RET()
}
