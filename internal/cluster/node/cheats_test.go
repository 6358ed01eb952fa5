package node

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/mpc"
	circuit "auctioneer/mpc/auction"
	"auctioneer/mpc/quorum"
)

// A Cheat replaces a node's part in the attempts at one auction.
type Cheat func(ctx context.Context, a *auction, m *meeting) error

type cheater struct {
	*auction
	cheat Cheat
}

func (c cheater) attempt(ctx context.Context, m *meeting) error { return c.cheat(ctx, c.auction, m) }

// StartCheating is Start for a node that cheats in one auction of its folder.
func StartCheating(config Config, id string, cheat Cheat) (*Node, error) {
	n, err := load(config)
	if err != nil {
		return nil, err
	}
	a, err := n.find(id)
	if err != nil {
		return nil, errors.Join(err, n.Close())
	}
	a.venue.task = cheater{a, cheat}
	n.launch()
	return n, nil
}

// Once cheats in the first attempt that takes place, and plays fair afterwards.
func Once(cheat Cheat) Cheat {
	var done atomic.Bool
	return func(ctx context.Context, a *auction, m *meeting) error {
		if done.Swap(true) {
			return a.attempt(ctx, m)
		}
		return cheat(ctx, a, m)
	}
}

type tamperingLink struct {
	mpc.Link
	tamper func(to int, step mpc.Step, msg []byte) ([]byte, error)
}

func (l tamperingLink) Send(to int, step mpc.Step, msg []byte) error {
	msg, err := l.tamper(to, step, slices.Clone(msg))
	if err != nil {
		return err
	}
	return l.Link.Send(to, step, msg)
}

// FlipBit changes the first message to party 0 in the phase, or at the step.
func FlipBit(phase circuit.Phase, step mpc.Step) Cheat {
	return func(ctx context.Context, a *auction, m *meeting) error {
		flipped := false
		m.Link = tamperingLink{m.link, func(to int, at mpc.Step, msg []byte) ([]byte, error) {
			if !flipped && to == 0 && len(msg) > 0 && (at == step || phase != "" && a.view().Progress.Phase == phase) {
				flipped, msg[0] = true, msg[0]^1
			}
			return msg, nil
		}}
		return a.attempt(ctx, m)
	}
}

// HangUpAt plays fair up to the step.
func HangUpAt(step mpc.Step) Cheat {
	return func(ctx context.Context, a *auction, m *meeting) error {
		m.Link = tamperingLink{m.link, func(_ int, at mpc.Step, msg []byte) ([]byte, error) {
			if at == step {
				return nil, errors.New("hanging up")
			}
			return msg, nil
		}}
		return a.attempt(ctx, m)
	}
}

// Equivocate offers the true roster to one party only, and another to the rest.
func Equivocate(believer int) Cheat {
	return func(ctx context.Context, a *auction, m *meeting) error {
		m.Link = tamperingLink{m.link, func(to int, at mpc.Step, msg []byte) ([]byte, error) {
			if at == "offer a roster" && to != believer {
				msg[0] ^= 1
			}
			return msg, nil
		}}
		return a.attempt(ctx, m)
	}
}

// ClaimBound says that the node is bound to its own envelopes with these changes,
// by participant, serves that roster to its peers, and offers it.
func ClaimBound(changes map[uint32]*protocol.Envelope) Cheat {
	return func(ctx context.Context, a *auction, m *meeting) error {
		a.writing.Lock()
		s := a.now()
		slots := map[uint32]slot{}
		for participant, e := range changes {
			slots[participant] = slot{}
			if e != nil {
				slots[participant] = slot{held: &sealed{Envelope: *e, rank: e.Rank()}}
			}
		}
		s.book.set(slots)
		a.mu.Lock()
		a.State, a.Roster = protocol.Bound, s.book.snapshot().digest()
		a.mu.Unlock()
		a.writing.Unlock()
		return a.attempt(ctx, m)
	}
}

// RosterOf is the digest that a node is bound to, or zero.
func RosterOf(n *Node, id string) protocol.Digest {
	a, _ := n.find(id)
	return a.now().Roster
}

// FishForTheBeacon confirms the binding to one party alone. It reports how that
// party's next two messages fit the start of the draw and a share of the beacon.
func FishForTheBeacon(believer int, read chan<- error) Cheat {
	return Once(func(_ context.Context, a *auction, m *meeting) error {
		digest := a.now().book.snapshot().digest()
		_, _ = m.exchange("claim a roster", claim{false, digest}.bytes())
		_, _ = m.compare("offer a roster", digest)
		var err error
		for _, step := range []mpc.Step{"confirm the binding", "start the draw"} {
			said := protocol.Sum("attempt "+string(step), []protocol.Digest{m.name, digest})
			_ = m.Send(believer, step, said[:])
			_, err = m.Recv(believer, step, len(said))
		}
		read <- err
		_, err = m.Recv(believer, "sign the beacon", quorum.PartialSize)
		read <- err
		return errors.New("done fishing")
	})
}

// UseUpAttempts leaves a node one attempt at the circuit.
func UseUpAttempts(n *Node, id string) {
	a, _ := n.find(id)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.computed = maxComputations - 1
}

// FailWith ends every attempt with err.
func FailWith(err error) Cheat { return func(context.Context, *auction, *meeting) error { return err } }
