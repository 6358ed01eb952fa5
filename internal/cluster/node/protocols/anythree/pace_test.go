package anythree

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
)

// A slowLink takes so long over each message, in either direction.
type slowLink struct {
	mpc.Link
	delay time.Duration
}

func (l slowLink) Send(int, mpc.Step, []byte) error {
	time.Sleep(l.delay)
	return nil
}

func (l slowLink) Recv(int, mpc.Step, int) ([]byte, error) {
	time.Sleep(l.delay)
	return nil, nil
}

func TestOnlyANodesOwnWorkKeepsThePace(t *testing.T) {
	const grace, rounds = 2 * time.Second, 100
	for name, c := range map[string]struct {
		work, delay time.Duration // in each round, which has two messages
		lostAfter   time.Duration // zero if never
	}{
		"starved":           {work: time.Minute, delay: time.Minute},
		"at the limit":      {work: time.Second, delay: 2 * time.Second},
		"dripped":           {delay: 30 * time.Millisecond, lostAfter: grace},
		"frozen after work": {work: time.Second, delay: time.Hour, lostAfter: grace + 5*time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p, start := newPace(slowLink{delay: c.delay}, grace), time.Now()
				lost := make(chan time.Duration, 1)
				go func() {
					p.awaitLoss(t.Context())
					lost <- time.Since(start)
				}()
				for range rounds {
					time.Sleep(c.work)
					require.NoError(t, p.Send(0, "", nil))
					_, err := p.Recv(0, "", 0)
					require.NoError(t, err)
				}
				if c.lostAfter == 0 {
					require.Empty(t, lost)
				} else {
					require.Equal(t, c.lostAfter, <-lost)
				}
			})
		})
	}
}
