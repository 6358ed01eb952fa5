package audit

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/mpc"
)

// cheatsPerKind is how many runs each node spoils with each kind of message.
const cheatsPerKind = 40

// The replicated engine's last steps. Only one node gets any one of these
// messages, and the other honest node, whose checks have passed, goes on.
const (
	stepVerdict mpc.Step = "verdict"
	stepOpen    mpc.Step = "open"
)

// A cheat is what came of one changed bit.
type cheat struct{ caught, wrong, opened bool }

func cheating(ctx context.Context, _ int, mechanism ddsm.Mechanism) ([]Claim, error) {
	s, err := newSample(market.DefaultTerms("cheating", mechanism).Rules)
	if err != nil {
		return nil, err
	}
	honest, err := runParties(ctx, market.Replicated, s.plan, study.Deal(market.Replicated, nodes, s.bids, s.coins()), nil)
	if err != nil {
		return nil, err
	}
	var steps []mpc.Step
	for _, msg := range honest[0].sent {
		if !slices.Contains(steps, msg.step) {
			steps = append(steps, msg.step)
		}
	}
	var missed, wrong, opened int
	var details []string
	for _, step := range steps {
		var byNode []string
		for node, t := range honest {
			caught := 0
			err := repeat(ctx, cheatsPerKind, func(int) (cheat, error) { return s.cheat(ctx, node, t.sent, step) }, func(c cheat) {
				caught, wrong, opened = caught+count(c.caught), wrong+count(c.wrong), opened+count(c.opened)
			})
			if err != nil {
				return nil, err
			}
			missed += cheatsPerKind - caught
			byNode = append(byNode, fmt.Sprintf("node %d: %d of %d", node+1, caught, cheatsPerKind))
		}
		details = append(details, fmt.Sprintf("%-10s  caught %s", step, strings.Join(byNode, ", ")))
	}
	runs := fmt.Sprintf("%d cheating runs", len(steps)*nodes*cheatsPerKind)
	return []Claim{
		never("Under replicated, a node that changes one bit of a message is caught", "runs not caught", missed, details...),
		never("Under replicated, cheating never gives another outcome", "wrong outcomes", wrong, runs),
		never("Under replicated, nothing is opened after a failed check", "runs that opened something", opened, runs),
	}, ctx.Err()
}

// cheat has a node flip a random bit of a random message of one kind.
func (s sample) cheat(ctx context.Context, node int, script []message, step mpc.Step) (cheat, error) {
	target := rand.IntN(len(script))
	for script[target].step != step {
		target = rand.IntN(len(script))
	}
	coins := s.coins()
	want, err := s.plan.Run(s.bids, coins)
	if err != nil {
		return cheat{}, err
	}
	traces, _ := runParties(ctx, market.Replicated, s.plan, study.Deal(market.Replicated, nodes, s.bids, coins), func(from, n int, body []byte) {
		if from == node && n == target {
			bit := rand.IntN(8*len(body) - 7) // the rest of the last byte may be padding
			body[bit/8] ^= 1 << (bit % 8)
		}
	})
	var c cheat
	for party, t := range traces {
		if party == node {
			continue
		}
		c.caught = c.caught || errors.Is(t.err, mpc.ErrIntegrity)
		c.wrong = c.wrong || t.err == nil && !reflect.DeepEqual(t.outcome, want)
		allowed := 0 // messages of an opening that this party may rightly have sent
		switch {
		case party == script[target].to && step == stepOpen:
			allowed = 2 * (1 + opens(script[:target])/2)
		case party != script[target].to && (step == stepOpen || step == stepVerdict):
			allowed = opens(script)
		}
		c.opened = c.opened || opens(t.sent) > allowed
	}
	return c, nil
}

func opens(sent []message) int {
	n := 0
	for _, msg := range sent {
		n += count(msg.step == stepOpen)
	}
	return n
}

func count(happened bool) int {
	if happened {
		return 1
	}
	return 0
}
