package kernel

// Prefetcher gathers memory that will soon be read and asks for all of it at
// once, so that the cache misses overlap.
type Prefetcher struct {
	addresses []*byte
	sum       byte // keeps the twin's loads alive
}

// Add notes the cache line that holds address.
func (p *Prefetcher) Add(address *byte) { p.addresses = append(p.addresses, address) }

// Flush starts loading all that was added.
func (p *Prefetcher) Flush() {
	if len(p.addresses) > 0 {
		prefetch(p)
		p.addresses = p.addresses[:0]
	}
}

// prefetchGo has no prefetch instruction to use, but loads that do not depend on
// one another overlap as well.
func prefetchGo(p *Prefetcher) {
	var sum byte
	for _, address := range p.addresses {
		sum += *address
	}
	p.sum = sum
}
