// Package audit measures the product's security claims on its own code, for
// `ddsm audit`. It holds bids, coins and every party's keys in one process, and
// tampers with messages, so no node may use it.
package audit

import (
	"context"
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
)

// falseAlarm is the chance that one statistical test fails a sound product.
const falseAlarm = 1e-6

// A Claim is one thing that the product promises, as measured.
type Claim struct {
	Topic    string  `json:"topic"`
	Claim    string  `json:"claim"`
	Measure  string  `json:"measure"` // what Measured and Bound are figures of
	Measured float64 `json:"measured"`
	Bound    float64 `json:"bound"` // the most that Measured may be
	Holds    bool    `json:"holds"`
	// Details says how the figure came about, a line at a time.
	Details []string `json:"details,omitempty"`
}

func atMost(claim, measure string, measured, bound float64, details ...string) Claim {
	return Claim{Claim: claim, Measure: measure, Measured: measured, Bound: bound, Holds: measured <= bound, Details: details}
}

// never claims that something did not happen once.
func never(claim, measure string, times int, details ...string) Claim {
	return atMost(claim, measure, float64(times), 0, details...)
}

// A Topic is a group of claims that are measured together.
type Topic struct {
	Name    string
	measure measure
}

// A measure is told how many nodes the cluster has.
type measure func(ctx context.Context, size int) ([]Claim, error)

// anySize is for a topic on the mechanism or on an engine, which no cluster changes.
func anySize(m func(context.Context) ([]Claim, error)) measure {
	return func(ctx context.Context, _ int) ([]Claim, error) { return m(ctx) }
}

// underBoth measures under the paper's mechanism, and then under per-site.
func underBoth(m func(ctx context.Context, size int, mechanism ddsm.Mechanism) ([]Claim, error)) measure {
	return func(ctx context.Context, size int) (all []Claim, _ error) {
		for _, mechanism := range []ddsm.Mechanism{ddsm.Improved, ddsm.PerSite} {
			claims, err := m(ctx, size, mechanism)
			if err != nil {
				return nil, err
			}
			for _, claim := range claims {
				claim.Claim = under(ddsm.Rules{Mechanism: mechanism}) + claim.Claim
				all = append(all, claim)
			}
		}
		return all, nil
	}
}

// Topics is the whole audit.
var Topics = []Topic{
	{"privacy", anySize(exactPrivacy)},
	{"draws", anySize(secureDraws)},
	{"cheating", underBoth(cheating)},
	{"sealing", sealing},
	{"views", anySize(views)},
	{"openings", anySize(openings)},
	{"aborts", underBoth(aborts)},
	{"fairness", underBoth(fairness)},
	{"incentives", anySize(incentives)},
	{"misreports", anySize(misreports)},
	{"winners", anySize(winners)},
	{"private", anySize(privateResults)},
	{"pads", privateOutcomes},
	{"private-views", anySize(privateViews)},
	{"ranges", anySize(ranges)},
}

// Run measures the topic's claims, for a cluster of three or four nodes. An error means that it could not.
func (t Topic) Run(ctx context.Context, size int) ([]Claim, error) {
	if size != protocol.ReplicatedNodes && size != protocol.NodesWithSpare {
		return nil, fmt.Errorf("the audit is for %d or %d nodes, not %d", protocol.ReplicatedNodes, protocol.NodesWithSpare, size)
	}
	claims, err := t.measure(ctx, size)
	if err != nil {
		return nil, fmt.Errorf("auditing %s: %w", t.Name, err)
	}
	for i := range claims {
		claims[i].Topic = t.Name
	}
	return claims, nil
}
