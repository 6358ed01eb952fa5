// Package blametest checks whom a protocol blames when one party lies.
package blametest

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
)

// A Lie makes another message of a copy of the true one.
type Lie func(msg []byte) []byte

// Lies are changes that fit a message of any kind.
var Lies = map[string]Lie{
	"first bit": func(msg []byte) []byte { msg[0] ^= 1; return msg },
	"last byte": func(msg []byte) []byte { msg[len(msg)-1] ^= 1; return msg },
	"too long":  func(msg []byte) []byte { return append(msg, 0) },
}

// A liar changes one of its messages. It never raises an alarm, so the honest
// parties have only each other to learn from.
type liar struct {
	mpc.Link
	lie    Lie
	target int
	steps  []mpc.Step
}

func (l *liar) Send(to int, step mpc.Step, msg []byte) error {
	if step == mpc.StepAlarm {
		return nil
	}
	if len(l.steps) == l.target {
		msg = l.lie(slices.Clone(msg))
	}
	l.steps = append(l.steps, step)
	return l.Link.Send(to, step, msg)
}

// Run has cheat tell the lie in each of its messages in turn, one to a run of
// party. Every honest party that finds a failed check must suspect the cheat, and
// so none blames an honest party alone. Run returns the steps at which some lie
// was caught.
func Run(t *testing.T, parties, cheat int, lie Lie, party func(mpc.Link) error) (caught []mpc.Step) {
	for target := 0; ; target++ {
		cheater := &liar{lie: lie, target: target}
		errs := memlink.Run(t.Context(), parties, func(link mpc.Link) error {
			if link.Self() == cheat {
				cheater.Link, link = link, cheater
			}
			return party(link)
		})
		if target == len(cheater.steps) {
			require.NoError(t, errors.Join(errs...), "with no lie")
			return caught
		}
		step := cheater.steps[target]
		for self, err := range errs {
			if self == cheat || !errors.Is(err, mpc.ErrIntegrity) {
				continue
			}
			var blame *mpc.CheatError
			where := fmt.Sprintf("party %d changed message %d (%s), and party %d says: %v", cheat, target, step, self, err)
			require.ErrorAs(t, err, &blame, where)
			require.Contains(t, blame.Suspects, cheat, where)
			require.NotContains(t, blame.Suspects, self, where)
			if len(blame.Suspects) > 1 {
				require.ErrorContains(t, err, "cannot tell which", where)
			}
			if !slices.Contains(caught, step) {
				caught = append(caught, step)
			}
		}
	}
}
