package describe

import (
	"slices"
	"strings"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// Instant writes a time for people.
func Instant(t time.Time) string { return t.UTC().Format("2 January 2006 at 15:04:05 UTC") }

// Extended is [Terms] for an auction whose deadline the organiser may have moved.
func Extended(t market.Terms, fallback market.Fallback, pools int, extensions protocol.Extensions) []Clause {
	if len(extensions) == 0 {
		return Terms(t, fallback, pools)
	}
	announced, _ := t.Deadline()
	var moves []string
	for _, extension := range extensions {
		moves = append(moves, "to "+Instant(extension.Deadline()))
	}
	moved := Clause{"Extended", "From " + Instant(announced) + " " + strings.Join(moves, ", and then ") + "."}
	t.ClosesAt = extensions[len(extensions)-1].ClosesAt
	clauses := Terms(t, fallback, pools)
	closes := slices.IndexFunc(clauses, func(c Clause) bool { return c.Topic == "Closes" })
	return slices.Insert(clauses, closes+1, moved)
}
