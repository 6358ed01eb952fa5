package succession_test

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/network"
)

// The liar is a node of the first cluster. It runs the honest program, behind a host that
// changes what it says of the succession, whether it stays or leaves. Once the operators run
// out of patience, they treat it as lost.

// A lie is one way to change what the liar says.
type lie string

const (
	addsAnID          lie = "adds an id"
	addsAnIDForEach   lie = "adds another id for each peer"
	callsItSettled    lie = "calls its list settled"
	addsAnOutcome     lie = "adds an outcome"
	hidesAuctions     lie = "hides the auctions"
	hidesEndorsements lie = "hides the endorsements"
	endorsesAtOnce    lie = "endorses any file at once"
	endorsesForAll    lie = "forges the others' endorsements"
	holdsLeaversUp    lie = "keeps leavers waiting, and tells them that all is done"
)

var lies = []lie{
	addsAnID, addsAnIDForEach, callsItSettled, addsAnOutcome, hidesAuctions, hidesEndorsements,
	endorsesAtOnce, endorsesForAll, holdsLeaversUp,
}

// madeUp starts each id that the liar adds, and is its false outcome.
const madeUp = "made-up"

var madeUpOutcome = protocol.Sum(madeUp, 0)

// A liarPlan is what a seed chooses for the liar. With no lies there is none.
type liarPlan struct {
	member   int // of the first cluster
	lies     []lie
	patience int // in rounds
}

// newPlanWithLiar is the seed's plan, with half of its faults, and a liar.
func newPlanWithLiar(seed uint64) plan {
	p, r := newPlan(seed), rand.New(rand.NewPCG(seed, 1))
	p.liar = liarPlan{member: r.IntN(protocol.ReplicatedNodes), patience: 1 + r.IntN(faultyRounds)}
	for _, i := range r.Perm(len(lies))[:1+r.IntN(3)] {
		p.liar.lies = append(p.liar.lies, lies[i])
	}
	for round := range p.faults {
		p.faults[round] = slices.DeleteFunc(p.faults[round], func(fault) bool { return r.IntN(2) == 0 })
	}
	return p
}

func (p liarPlan) tells(l lie) bool { return slices.Contains(p.lies, l) }

func (m *machine) isLiar() bool {
	liar := m.s.plan.liar
	return len(liar.lies) > 0 && m.name() == m.s.first.Members[liar.member].Name
}

// oustLiar has the operators give up on the liar, after that many rounds without a key.
func (s *simulation) oustLiar(rounds int) {
	for _, m := range s.machines {
		if m.isLiar() && rounds >= s.plan.liar.patience && !m.lost {
			m.lost = true
			s.note("the operators give up on %s", m.name())
			s.seen["the liar is ousted"] = true
		}
	}
}

func isMadeUp(e protocol.Ending) bool {
	return strings.HasPrefix(e.Auction, madeUp) || bytes.Equal(e.Outcome, madeUpOutcome[:])
}

// A lyingHost is the liar's, while it runs on one file.
type lyingHost struct {
	wire.Host
	p    *process
	file protocol.Cluster
}

func (h lyingHost) Handle(name string, serve func(network.Stream, ed25519.PublicKey)) {
	h.Host.Handle(name, func(s network.Stream, from ed25519.PublicKey) {
		serve(lyingStream{s, h, market.Key(from)}, from)
	})
}

func (h lyingHost) Dial(ctx context.Context, to network.Peer, name string) (network.Stream, error) {
	s, err := h.Host.Dial(ctx, to, name)
	if err != nil {
		return nil, err
	}
	return lyingStream{s, h, market.Key(to.Key)}, nil
}

type lyingStream struct {
	network.Stream
	host lyingHost
	peer market.Key
}

// A reply is an answer as package wire sends it.
type reply[A any] struct {
	_      struct{} `cbor:",toarray"`
	Fault  *wire.None
	Answer A
}

// Write knows a message by its type, since decoding is strict.
func (s lyingStream) Write(frame []byte) (int, error) {
	payload, _ := network.ReadFrame(bytes.NewReader(frame), len(frame)) // an attempt's frames give nil
	if r, err := protocol.Decode[reply[wire.LineageAnswer]](payload); err == nil {
		r.Answer.Succession = s.spoil(r.Answer.Succession)
		return len(frame), network.WriteFrame(s.Stream, protocol.Encode(r))
	}
	if handedIn, err := protocol.Decode[protocol.Succession](payload); err == nil {
		return len(frame), network.WriteFrame(s.Stream, protocol.Encode(s.spoil(handedIn)))
	}
	if r, err := protocol.Decode[reply[wire.LeaveAnswer]](payload); err == nil && s.tells(holdsLeaversUp) {
		wire.Pause(s.host.p.ctx, timing.Silence*3/4)
		r.Answer = wire.LeaveAnswer{Endorsed: true}
		return len(frame), network.WriteFrame(s.Stream, protocol.Encode(r))
	}
	return s.Stream.Write(frame)
}

// tells reports whether the liar tells the lie, and notes that it has.
func (s lyingStream) tells(l lie) bool {
	sim := s.host.p.m.s
	if !sim.plan.liar.tells(l) {
		return false
	}
	sim.locked(func() { sim.seen["the liar "+string(l)] = true })
	return true
}

func (s lyingStream) spoil(truth protocol.Succession) protocol.Succession {
	file := s.host.file
	said := protocol.Succession{History: s.spoilHistory(slices.Clone(truth.History)), Settled: truth.Settled}
	if s.tells(callsItSettled) {
		said.Settled = file.Generation()
	}
	if !s.tells(hidesEndorsements) {
		said.Endorsements = truth.Endorsements
	}
	// The liar is of the first cluster, so that is the link which it can sign.
	own := file.Ancestor(1).Endorse(s.host.p.m.key)
	var added protocol.Succession
	if s.tells(endorsesAtOnce) {
		added.Endorsements = append(added.Endorsements, own)
	}
	if s.tells(endorsesForAll) {
		for member := range file.Predecessors[0].Members {
			added.Endorsements = append(added.Endorsements, protocol.Endorsement{Member: member, Signature: own.Signature})
		}
	}
	merged, _ := said.Merge(added) // with no history, it cannot fail
	return merged
}

func (s lyingStream) spoilHistory(history protocol.History) protocol.History {
	if s.tells(hidesAuctions) {
		history = nil
	}
	if s.tells(addsAnID) {
		history = append(history, protocol.Ending{Auction: madeUp})
	}
	if member := s.host.file.Index(s.peer); member >= 0 && s.tells(addsAnIDForEach) {
		history = append(history, protocol.Ending{Auction: madeUp + "-for-" + s.host.file.Members[member].Name})
	}
	if s.tells(addsAnOutcome) {
		history = append(history, protocol.Ending{Auction: "spring", Outcome: madeUpOutcome[:]})
	}
	return protocol.NewHistory(history)
}

// Only the liar stays. It passes a leaver's endorsement on without the list that came with it,
// and keeps that leaver from reaching the other new nodes first.
func TestALiarThatAloneStaysCannotEraseTheHistory(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		p := plan{kept: 1, joined: 2, mistake: noMistake, eagerLeavers: true}
		p.liar = liarPlan{lies: []lie{hidesAuctions, holdsLeaversUp}, patience: faultyRounds}
		seen := simulate(t, p)
		require.True(t, seen["a cluster of 3 nodes, after 1 successions"], seen)
	})
}

// Only the liar stays, and no leaver has been asked to endorse.
func TestALiarCannotEndorseForTheOthers(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		p := plan{kept: 1, joined: 2, mistake: noMistake}
		p.liar = liarPlan{lies: []lie{endorsesForAll}, patience: 1}
		require.True(t, simulate(t, p)["the liar is ousted"])
	})
}
