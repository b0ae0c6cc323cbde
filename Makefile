GO      ?= go
PYTHON  ?= python3
# Where the benchmarks keep their data (about 2 GB; 45 GB with the large references).
DATA    ?= bench-data
LINTER  := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
COMMIT  := $(shell git rev-parse --short HEAD 2>/dev/null)
export CGO_ENABLED = 0

.PHONY: build demo test lint cross generate check-generated bench profile workflow-demo clean

build:
	$(GO) build -trimpath -ldflags '-X main.commit=$(COMMIT)' -o bin/culver ./cmd/culver

bin/score: scripts/score/main.go
	$(GO) build -o $@ ./scripts/score

demo: build bin/score
	@scripts/demo

# The build profile is left out, since it makes Go compile every dependency again.
test:
	$(GO) test -pgo=off $(TESTFLAGS) ./...

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	$(GO) vet -pgo=off ./...
	$(GO) vet -pgo=off -tags noasm ./internal/kernel
	$(GO) run $(LINTER) run
	cd internal/kernel/_generate && $(GO) vet . && $(GO) run $(LINTER) run

cross:
	for system in linux darwin; do for processor in amd64 arm64; do \
		GOOS=$$system GOARCH=$$processor $(GO) build -o bin/culver-$$system-$$processor ./cmd/culver || exit 1; \
	done; done

generate:
	$(GO) generate ./...

check-generated: generate
	git diff --exit-code -- '*_amd64.s' '*stubs_amd64.go'

# BENCH passes options on; see scripts/bench/bench.py --help.
bench: build bin/score
	$(PYTHON) scripts/bench/bench.py --data $(DATA) $(BENCH)

# Renews cmd/culver/default.pgo, which go build uses by itself.
profile: build
	scripts/profile $(DATA)

# WORKFLOW=--slurm runs it through Slurm.
workflow-demo: build
	$(PYTHON) scripts/workflow/run.py testdata/samples.csv testdata/ref.fa demo-output/workflow --shards 2 $(WORKFLOW)

clean:
	rm -rf bin demo-output
