package node

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	circuit "auctioneer/mpc/auction"
	"auctioneer/mpc/quorum"
)

// A Cheat replaces a node's part in the attempts at one auction.
type Cheat func(ctx context.Context, a *cheater, m *attempt.Session) error

// A cheater is an auction whose attempts go through a cheat.
type cheater struct {
	attempt.Task
	*parts
	liar  *liar
	cheat Cheat
}

func (c *cheater) Attempt(ctx context.Context, m *attempt.Session) error { return c.cheat(ctx, c, m) }

// A liar is a store that can keep things off the disk.
type liar struct {
	ledger.Store
	forgets atomic.Bool            // all that it is given
	shown   chan<- wire.Uncovering // if set, it takes that outcome
}

func (l *liar) Write(id string, c store.Change) error {
	if l.forgets.Load() {
		return nil
	}
	if l.shown == nil || c.Auction == nil || c.Auction.Covered == nil {
		return l.Store.Write(id, c)
	}
	select {
	case l.shown <- wire.Uncovering{Covered: c.Auction.Covered}:
	default:
	}
	return errors.New("keeping it")
}

// StartCheating is Start for a node that cheats in one auction of its folder.
func StartCheating(config Config, id string, cheat Cheat) (*Node, error) {
	n, err := load(config)
	if err != nil {
		return nil, err
	}
	honest, err := n.auctions.find(id)
	if err != nil {
		return nil, errors.Join(err, n.Close())
	}
	stored, folder := honest.ledger.Read(), &liar{Store: n.store}
	p := n.auctions.connect(ledger.Load(n.me, folder, honest.ledger.Rules, stored.Auction, stored.Table))
	for absent := range n.me.Cluster.Members {
		r, err := p.protocol.Runner(wire.Invitation{Parties: protocol.Trio(absent)})
		if err != nil {
			continue
		}
		if _, cheats := r.Task.(*cheater); !cheats {
			r.Task = &cheater{Task: r.Task, parts: p, liar: folder, cheat: cheat}
		}
	}
	n.auctions.put(p)
	n.launch()
	return n, nil
}

// Once cheats in the first attempt that takes place, and plays fair afterwards.
func Once(cheat Cheat) Cheat {
	var done atomic.Bool
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		if done.Swap(true) {
			return a.Task.Attempt(ctx, m)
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
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		flipped := false
		m.Link = tamperingLink{m.Link, func(to int, at mpc.Step, msg []byte) ([]byte, error) {
			if !flipped && to == 0 && len(msg) > 0 && (at == step || phase != "" && a.view().Progress.Phase == phase) {
				flipped, msg[0] = true, msg[0]^1
			}
			return msg, nil
		}}
		return a.Task.Attempt(ctx, m)
	}
}

// HangUpAt plays fair up to the step.
func HangUpAt(step mpc.Step) Cheat {
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		m.Link = tamperingLink{m.Link, func(_ int, at mpc.Step, msg []byte) ([]byte, error) {
			if at == step {
				return nil, errors.New("hanging up")
			}
			return msg, nil
		}}
		return a.Task.Attempt(ctx, m)
	}
}

// Equivocate offers the true roster to one party only, and another to the rest.
func Equivocate(believer int) Cheat {
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		m.Link = tamperingLink{m.Link, func(to int, at mpc.Step, msg []byte) ([]byte, error) {
			if at == "offer a roster" && to != believer {
				msg[0] ^= 1
			}
			return msg, nil
		}}
		return a.Task.Attempt(ctx, m)
	}
}

// ClaimBound says that the node is bound to its own envelopes with these changes,
// by participant, serves that roster to its peers, and offers it.
func ClaimBound(changes map[uint32]*protocol.Envelope) Cheat {
	return func(ctx context.Context, a *cheater, m *attempt.Session) error {
		a.liar.forgets.Store(true)
		table := a.ledger.Read().Table
		set, slots := table.All(), map[uint32]bidtable.Slot{}
		for participant, e := range changes {
			set[participant] = nil
			if e != nil {
				set[participant] = bidtable.New(participant, *e)
			}
			slots[participant] = bidtable.Slot{Envelope: set[participant]}
		}
		_ = a.ledger.Bind("agreed", set, set.Digest(), nil) // it may be bound to another already
		table.Put(slots)
		a.news.Changed()
		return a.Task.Attempt(ctx, m)
	}
}

// RosterOf is the digest that a node is bound to, or zero.
func RosterOf(n *Node, id string) protocol.Digest {
	a, _ := n.auctions.find(id)
	return a.ledger.Read().Roster
}

// FishForTheBeacon confirms the binding to one party alone. It reports how that
// party's next two messages fit the start of the draw and a share of the beacon.
func FishForTheBeacon(believer int, read chan<- error) Cheat {
	return Once(func(_ context.Context, a *cheater, m *attempt.Session) error {
		digest := a.ledger.Read().Table.All().Digest()
		_, _ = m.Exchange("claim a roster", append([]byte{0}, digest[:]...)) // not bound
		_, _ = m.Compare("offer a roster", digest)
		var err error
		for _, step := range []mpc.Step{"confirm the binding", "start the draw"} {
			said := protocol.Sum("attempt "+string(step), []protocol.Digest{m.Name, digest})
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
	a, _ := n.auctions.find(id)
	a.ledger.Insist(func(record *store.Auction) { record.Broken = clearing.MaxComputations - 1 })
}

// FailWith ends every attempt with err.
func FailWith(err error) Cheat {
	return func(context.Context, *cheater, *attempt.Session) error { return err }
}
