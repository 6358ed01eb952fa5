GO ?= go
GOLANGCI_LINT ?= golangci-lint

.PHONY: test test-slow lint bench

# The quick suite: no root, no Docker.
test:
	$(GO) test ./...

# Everything in the quick suite, and the long runs.
test-slow:
	$(GO) test -tags slow -timeout 60m ./...

lint:
	$(GO) vet -tags slow,docker,browser ./...
	$(GOLANGCI_LINT) run ./...

bench:
	$(GO) test -run '^$$' -bench . -p 1 -timeout 60m ./...
