// Command generate writes the amd64 assembly of package kernel. Each kernel is
// described once and emitted for AVX2 and for AVX-512.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func main() {
	ConstraintExpr("!noasm")
	for _, set := range []instructionSet{{"AVX2", 32}, {"AVX512", 64}} {
		set.sample()
		set.screen()
		set.affine()
	}
	widen()
	prefetch()
	Generate()
}

func prefetch() {
	function("prefetchAll", "addresses **byte, count int", "starts loading count cache lines; count must be positive.")
	addresses, count, address := argument("addresses"), argument("count"), GP64()
	Label("next")
	MOVQ(Mem{Base: addresses}, address)
	PREFETCHT0(Mem{Base: address})
	ADDQ(U8(8), addresses)
	DECQ(count)
	JNZ(LabelRef("next"))
	RET()
}
