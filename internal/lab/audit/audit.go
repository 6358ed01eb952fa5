// Package audit measures the product's security claims on its own code, for
// `ddsm audit`. It holds bids, coins and every party's keys in one process, and
// tampers with messages, so no node may use it.
package audit

import (
	"context"
	"fmt"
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
	measure func(context.Context) ([]Claim, error)
}

// Topics is the whole audit.
var Topics = []Topic{
	{"privacy", exactPrivacy},
	{"draws", secureDraws},
	{"cheating", cheating},
	{"sealing", sealing},
	{"views", views},
	{"openings", openings},
	{"aborts", aborts},
	{"fairness", fairness},
	{"incentives", incentives},
	{"misreports", misreports},
	{"winners", winners},
	{"private", privateResults},
	{"pads", privateOutcomes},
	{"private-views", privateViews},
	{"ranges", ranges},
}

// Run measures the topic's claims. An error means that it could not.
func (t Topic) Run(ctx context.Context) ([]Claim, error) {
	claims, err := t.measure(ctx)
	if err != nil {
		return nil, fmt.Errorf("auditing %s: %w", t.Name, err)
	}
	for i := range claims {
		claims[i].Topic = t.Name
	}
	return claims, nil
}
