package main

import (
	"testing"

	"auctioneer/internal/testkit/manualtest"
)

func TestReferenceHasEveryCommandAndFlag(t *testing.T) { manualtest.Check(t, rootCommand()) }
