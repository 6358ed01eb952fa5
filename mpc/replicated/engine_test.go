package replicated

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/cryptotest"
	"testing/synctest"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/testkit/enginetest"
	"auctioneer/mpc"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestConformance(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	enginetest.Run(t, enginetest.Kind{Parties: Parties, Replicated: true, New: func(link mpc.Link) (mpc.Engine, error) { return New(link) }})
}

func TestOtherThanThreePartiesAreRefused(t *testing.T) {
	errs := memlink.Run(t.Context(), 2, func(link mpc.Link) error {
		_, err := New(link)
		return err
	})
	require.ErrorContains(t, errs[0], "takes 3 nodes, not 2")
}

// shares is every party's share of a random vector.
func shares(lanes int, seed byte) []mpc.Bits {
	random, parts := rand.NewChaCha8([32]byte{seed}), make([][]byte, Parties)
	for i := range parts {
		parts[i] = make([]byte, wireSize(lanes))
		_, _ = random.Read(parts[i])
	}
	all := make([]mpc.Bits, Parties)
	for i := range all {
		all[i] = mpc.FromBytes(lanes, parts[i], parts[(i+1)%Parties])
	}
	return all
}

// A hooked link shows a test what its party does, and lets it change messages.
type hooked struct {
	mpc.Link
	onSend func(to int, step mpc.Step, msg []byte)
}

func (h hooked) Send(to int, step mpc.Step, msg []byte) error {
	if step != mpc.StepAlarm {
		msg = slices.Clone(msg)
		h.onSend(to, step, msg)
	}
	return h.Link.Send(to, step, msg)
}

// multiplyAndOpen has every party multiply two vectors and open a lane. It
// returns their errors, and how many shares they sent for opening. A party may
// meddle with its own state before it opens.
func multiplyAndOpen(t testing.TB, lanes int, onSend func(from, to int, step mpc.Step, msg []byte), meddle func(*Engine)) (errs []error, opens int) {
	x, y := shares(lanes, 1), shares(lanes, 2)
	var mu sync.Mutex
	errs = memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
		e, err := New(hooked{link, func(to int, step mpc.Step, msg []byte) {
			mu.Lock()
			defer mu.Unlock()
			if step == stepOpen {
				opens++
			}
			onSend(link.Self(), to, step, msg)
		}})
		if err != nil {
			return err
		}
		z, err := e.And(x[link.Self()], y[link.Self()])
		if err != nil {
			return err
		}
		meddle(e)
		_, err = e.Open(z.Slice(0, 1))
		return err
	})
	return errs, opens
}

func TestOneWrongAndIsCaughtWhereverItIs(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	for _, c := range []struct{ lanes, exchange, lane int }{
		{1, 0, 0}, {64, 0, 63}, {4097, 0, 4096}, {300_000, 0, 123_456},
		{64*batchWords + 70, 0, 64*batchWords - 1}, {64*batchWords + 70, 1, 69},
	} {
		t.Run(fmt.Sprintf("lanes=%d,exchange=%d", c.lanes, c.exchange), func(t *testing.T) {
			cheat, exchange := c.lane%Parties, 0
			errs, opens := multiplyAndOpen(t, c.lanes, func(from, _ int, step mpc.Step, msg []byte) {
				if from == cheat && step == stepAnd {
					if exchange == c.exchange {
						msg[c.lane/8] ^= 1 << (c.lane % 8)
					}
					exchange++
				}
			}, func(*Engine) {})
			for _, err := range errs {
				require.ErrorIs(t, err, mpc.ErrIntegrity)
			}
			require.Zero(t, opens)
		})
	}
}

// A prover who admits its wrong bit makes a true proof of a sum that is off,
// which only the first gap shows. One who hides it passes every gap, and only
// the final product shows it.
func TestAProverWhoAdmitsItsWrongBitIsCaught(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	errs, opens := multiplyAndOpen(t, 100, func(from, _ int, step mpc.Step, msg []byte) {
		if from == 1 && step == stepAnd {
			msg[0] ^= 1
		}
	}, func(e *Engine) {
		if e.link.Self() == 1 {
			e.pending.layers[0].z[0].A ^= 1
		}
	})
	require.ErrorContains(t, errs[0], "the proof of party 1 does not hold")
	require.ErrorContains(t, errs[2], "the proof of party 1 does not hold")
	require.Zero(t, opens)
}

func TestAVerifierWhoGivesAFalseChallengeIsShownNothing(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	const prover, left, right = 1, 0, 2
	for name, change := range map[string]func(msg []byte){
		"another point":          func(msg []byte) { msg[1] ^= 1 },
		"an interpolation point": func(msg []byte) { copy(msg, encode(firstChunk-1)) },
	} {
		shown := 0
		errs, opens := multiplyAndOpen(t, 100, func(from, to int, step mpc.Step, msg []byte) {
			if from == left && step == stepChallenge {
				change(msg)
			}
			if from == right && to == left && step == stepCheck {
				shown++
			}
		}, func(*Engine) {})
		require.ErrorContains(t, errs[right], "false challenges", name)
		require.ErrorIs(t, errs[prover], mpc.ErrIntegrity, name)
		require.Zero(t, shown+opens, name)
	}
}

// A withholding party holds back one kind of message, and waits for a challenge instead.
type withholding struct {
	mpc.Link
	step  mpc.Step
	asked chan struct{}
}

func (w withholding) Send(to int, step mpc.Step, msg []byte) error {
	if step == w.step {
		<-w.asked
		return errors.New("withheld")
	}
	return w.Link.Send(to, step, msg)
}

func TestNoChallengeIsToldBeforeTheProofIsHeld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var told atomic.Int32
		asked := make(chan struct{})
		go memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
			if link.Self() == 0 {
				link = withholding{link, stepProof, asked}
			}
			e, err := New(hooked{link, func(to int, step mpc.Step, _ []byte) {
				if to == 0 && step == stepChallenge {
					told.Add(1)
				}
			}})
			if err == nil {
				_, _ = e.And(mpc.Zeros(1), mpc.Zeros(1))
				_, err = e.Open(mpc.Zeros(1))
			}
			return err
		})
		synctest.Wait() // the honest parties have gone as far as they will
		close(asked)
		synctest.Wait()
		require.Zero(t, told.Load())
	})
}

func TestEveryAndIsMaskedAfresh(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	seen := map[string]bool{}
	var mu sync.Mutex
	for range 2 {
		errs := memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
			e, err := New(hooked{link, func(_ int, _ mpc.Step, msg []byte) {
				mu.Lock()
				defer mu.Unlock()
				seen[string(msg)] = true
			}})
			for i := 0; i < 2 && err == nil; i++ {
				_, err = e.And(mpc.Zeros(128), mpc.Zeros(128))
			}
			return err
		})
		require.Equal(t, make([]error, Parties), errs)
	}
	require.Len(t, seen, 2*Parties*3, "two runs of a seed and two ANDs of zeros, all different")
}

// A deaf link cannot deliver verdicts.
type deaf struct{ mpc.Link }

func (d deaf) Send(to int, step mpc.Step, msg []byte) error {
	if step == stepVerdict || step == mpc.StepAlarm {
		return errors.New("stream reset")
	}
	if step == stepAnd && d.Self() == 1 {
		msg = []byte{msg[0] ^ 1}
	}
	return d.Link.Send(to, step, msg)
}

func TestABrokenLinkDoesNotHideAFalseProof(t *testing.T) {
	errs := memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
		e, err := New(deaf{link})
		if err == nil {
			_, _ = e.And(mpc.Zeros(1), mpc.Zeros(1))
			_, err = e.Open(mpc.Zeros(1))
		}
		return err
	})
	require.ErrorIs(t, errs[0], mpc.ErrIntegrity)
	require.ErrorIs(t, errs[2], mpc.ErrIntegrity)
}

func BenchmarkVerifiedAnds(b *testing.B) {
	const lanes = 1 << 24
	for b.Loop() {
		errs, _ := multiplyAndOpen(b, lanes, func(int, int, mpc.Step, []byte) {}, func(*Engine) {})
		require.Equal(b, make([]error, Parties), errs)
	}
	b.ReportMetric(lanes*float64(b.N)/b.Elapsed().Seconds(), "ANDs/s")
}
