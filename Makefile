GO ?= go
GOLANGCI_LINT ?= golangci-lint
PREFIX ?= /usr/local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
DIST ?= dist
IMAGE ?= ddsm
SEEDS ?= 1-10000

export GO VERSION IMAGE

binaries := bin/ddsm-node bin/ddsm-bidder bin/ddsm
sources := go.mod go.sum $(shell find client cmd ddsm internal mpc network -type f)

.PHONY: build install uninstall dist image up down clean
.PHONY: test test-slow test-sim test-release test-browser test-containers lint bench

build:
	deploy/build.sh bin

# Up-to-date programs are not built again, so "sudo make install" needs no Go.
$(binaries): $(sources)
	deploy/build.sh bin

install: $(binaries)
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 $(binaries) "$(DESTDIR)$(PREFIX)/bin"

uninstall:
	for name in $(notdir $(binaries)); do rm -f "$(DESTDIR)$(PREFIX)/bin/$$name"; done

dist:
	deploy/dist.sh "$(DIST)" $(PLATFORMS)

# The image has no base, so its programs are built here, for Docker's processor.
image:
	GOOS=linux GOARCH=$$(docker version --format '{{.Server.Arch}}') deploy/build.sh bin/image/programs
	install -d -m 700 bin/image/volumes/data
	docker build --tag "$(IMAGE)" .

# Four nodes in containers.
up: build image
	deploy/compose.sh up

# Keeps their keys and auctions; "deploy/compose.sh destroy" does not.
down:
	deploy/compose.sh down

clean:
	rm -rf bin dist

# The quick suite: no root, no Docker.
test:
	$(GO) test ./...

# Everything in the quick suite, and the long runs.
test-slow:
	$(GO) test -tags slow -timeout 60m ./...

# Auctions in virtual time, through seeded faults, on every core.
test-sim:
	$(GO) test ./internal/testkit/simulation -count 1 -v -timeout 0 -run '^TestSeeds$$' -workers -1 -seeds $(SEEDS)

# Today's packages and programs against the released ones, which are built from git.
test-release:
	.ci/api
	$(GO) test -tags slow -count 1 -v -timeout 30m ./internal/testkit/release

# Needs Chromium or Chrome.
test-browser:
	$(GO) test -tags browser -count 1 -run Browser ./internal/ui/board ./internal/ui/page

# Needs Docker and Compose, on Linux.
test-containers:
	$(GO) test -tags docker -count 1 -v -timeout 30m -run Containers ./deploy

lint:
	$(GO) vet -tags slow,docker,browser ./...
	$(GOLANGCI_LINT) run ./...

bench:
	$(GO) test -run '^$$' -bench . -p 1 -timeout 60m ./...
