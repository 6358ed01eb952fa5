package replicated

import (
	"errors"
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/testkit/blametest"
	"auctioneer/mpc"
)

// twoOpenings has every kind of message, and goes on after the first opening.
func twoOpenings(link mpc.Link) error {
	e, err := New(link)
	if err != nil {
		return err
	}
	z, _ := e.And(shares(1000, 1)[link.Self()], shares(1000, 2)[link.Self()])
	_, _ = e.Open(z)
	_, err = e.Open(z)
	return err
}

func TestNoLieGetsAnHonestPartyBlamedAlone(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	for name, lie := range blametest.Lies {
		for cheat := range Parties {
			require.ElementsMatch(t, []mpc.Step{stepSeed, stepAnd, stepProof, stepChallenge, stepEcho, stepCheck, stepVerdict, stepOpen},
				blametest.Run(t, Parties, cheat, lie, twoOpenings), name)
		}
	}
}

// A framer spoils its first message of one kind to the victim, and passes on no
// alarm.
type framer struct {
	mpc.Link
	victim int
	step   mpc.Step
}

func (f *framer) Send(to int, step mpc.Step, msg []byte) error {
	if step == mpc.StepAlarm {
		return nil
	}
	if to == f.victim && step == f.step {
		msg, f.step = append([]byte{msg[0] ^ 1}, msg[1:]...), ""
	}
	return f.Link.Send(to, step, msg)
}

func TestBothHonestPartiesLearnOfAFailedCheck(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	const carol = 2
	for _, step := range []mpc.Step{stepCheck, stepVerdict, stepOpen} {
		for victim := range carol {
			errs := memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
				if link.Self() != carol {
					return twoOpenings(link)
				}
				return twoOpenings(&framer{link, victim, step})
			})
			require.ErrorContains(t, errs[0], "party 1 or party 2 cheated, and this node cannot tell which", "%s to %d", step, victim)
			require.ErrorContains(t, errs[1], "party 0 or party 2 cheated, and this node cannot tell which", "%s to %d", step, victim)
		}
	}
}

// A deserter sends one wrong bit, and leaves rather than take part in the check.
type deserter struct{ mpc.Link }

func (d deserter) Send(to int, step mpc.Step, msg []byte) error {
	switch step {
	case stepCheck:
		return errors.New("gone")
	case stepAnd:
		msg = append([]byte{msg[0] ^ 1}, msg[1:]...)
	}
	return d.Link.Send(to, step, msg)
}

func TestAHangUpDoesNotHideAFalseProof(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	errs := memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
		if link.Self() == 1 {
			link = deserter{link}
		}
		return twoOpenings(link)
	})
	require.ErrorContains(t, errs[0], "the proof of party 1 does not hold")
}
