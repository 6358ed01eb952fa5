package simulation

import (
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
)

// In the agreement of four nodes the liar signs other votes for each peer. It sees all that
// the honest nodes send, and the organiser signs a cancel whenever it wants one.

// A ballotLie is how the liar votes towards one peer.
type ballotLie string

const (
	backs     ballotLie = "backs the honest nodes' value"
	stalls    ballotLie = "lets it lock, and then proposes a cancel"
	cancels   ballotLie = "votes to cancel"
	ownRoster ballotLie = "votes for a roster of its own"
	atRandom  ballotLie = "votes at random"
)

var ballotLies = []ballotLie{backs, stalls, cancels, ownRoster, atRandom}

// planVoteLies most often cuts one honest node off from the other two, since they would
// otherwise show each other what the liar has signed.
func (p *plan) planVoteLies() {
	peers := p.honestNodes()
	lies := pick(p.rng, []ballotLie{backs, stalls, stalls}, []ballotLie{cancels, backs, backs}, []ballotLie{ownRoster, backs, backs},
		[]ballotLie{ownRoster, ownRoster, ownRoster}, []ballotLie{pick(p.rng, ballotLies...), pick(p.rng, ballotLies...), pick(p.rng, ballotLies...)})
	falseInventory := p.percent(40) || slices.Contains(lies, ownRoster)
	from := pick(p.rng, after(opened, 0), after(closing, 0), after(closing, 0), after(closing, 0))
	for i, peer := range peers {
		p.planLastingCallLie(from, lies[i].callLie(), only(peer), forever)
	}
	if falseInventory {
		p.planLastingCallLie(after(opened, 0), forgeInventory, everyone, forever)
		p.planLastingCallLie(after(opened, 0), serveForgedSets, everyone, forever)
	}
	if p.percent(35) {
		p.planLastingCallLie(after(opened, 0), withholdEnvelopes, p.victims(), forever)
		b := slices.IndexFunc(p.bidders, func(b bidder) bool { return b.hostile })
		p.add(after(opened, p.bidding*3/4), "a bid that only the liar gets", p.bidders[b].name, func(w *world) { w.spawn(func() { w.submitToOne(b, w.liar) }) })
	}
	if p.percent(60) {
		others, lasts := only(peers[1])|only(peers[2]), 2*time.Second+p.upTo(12*time.Second)
		p.add(after(closing, 0), "partition", fmt.Sprintf("%s, for %v, from the honest %v", names[peers[0]], lasts, others), func(w *world) { w.net.cut(only(peers[0]), others, lasts) })
	}
}

func (lie ballotLie) callLie() callLie {
	return inAnswer(string(lie), agreeCall, func(t *tap, d rng, gossip *wire.Gossip) {
		var honest []tendermint.Message
		t.w.locked(func() { honest = slices.Clone(t.w.ballots) })
		latest := int64(0)
		for _, m := range honest {
			if m.Sender == t.peer {
				latest = max(latest, m.Round)
			}
		}
		proposals := slices.DeleteFunc(gossip.Messages, func(m tendermint.Message) bool { return m.Sender != t.member || m.Step != tendermint.Propose })
		gossip.Messages = nil
		for round := max(0, latest-1); round <= latest+1; round++ {
			inRound := func(all []tendermint.Message) []tendermint.Message {
				return slices.DeleteFunc(slices.Clone(all), func(m tendermint.Message) bool { return m.Round != round })
			}
			b := ballot{t, gossip, round}
			lie.cast(b, d, slices.Concat(inRound(proposals), inRound(honest)))
		}
	})
}

// A ballot is the liar's answer to one peer, as far as it concerns one round.
type ballot struct {
	*tap
	gossip *wire.Gossip
	round  int64
}

// cast is given the round's messages from the honest nodes, and what the liar's node has proposed.
func (lie ballotLie) cast(b ballot, d rng, seen []tendermint.Message) {
	var theirs, null tendermint.Value
	for _, m := range seen {
		if m.Value != null {
			theirs = m.Value
		}
	}
	leads := tendermint.Proposer(b.round) == b.member
	switch {
	case lie == cancels, lie == stalls && leads && b.round > 0:
		b.voteThrough(protocol.CancelValue())
		if lie == cancels || slices.ContainsFunc(b.gossip.Messages, func(m tendermint.Message) bool { return m.Round == b.round-1 && m.Step == tendermint.Precommit }) {
			b.moveToCancel()
		}
	case lie == ownRoster && leads:
		var roster tendermint.Value
		roster, b.gossip.Basis = b.forgeRoster(d)
		b.voteThrough(roster)
	case lie == atRandom:
		b.round += pick[int64](d, 0, 0, 0, 1, 1<<40)
		for step := tendermint.Propose; step <= tendermint.Precommit; step++ {
			b.sign(step, pick(d, theirs, theirs, null, protocol.CancelValue(), tendermint.Value{byte(d.Uint32())}), pick(d, -1, -1, -1, b.round-1))
		}
	case theirs == null && len(seen) == 0:
	case lie == stalls:
		b.gossip.Messages = append(b.gossip.Messages, slices.DeleteFunc(seen, func(m tendermint.Message) bool { return m.Step != tendermint.Propose })...)
		b.sign(tendermint.Prevote, theirs, -1)
		b.sign(tendermint.Precommit, null, -1)
	default:
		b.gossip.Messages = append(b.gossip.Messages, seen...)
		b.sign(tendermint.Prevote, theirs, -1)
		b.sign(tendermint.Precommit, theirs, -1)
	}
}

// voteThrough signs every step for one value. The proposal counts only in the liar's own rounds.
func (b ballot) voteThrough(v tendermint.Value) {
	for step := tendermint.Propose; step <= tendermint.Precommit; step++ {
		b.sign(step, v, -1)
	}
}

func (b ballot) sign(step tendermint.Step, v tendermint.Value, validRound int64) {
	m := tendermint.Message{Step: step, Round: b.round, Value: v, ValidRound: validRound, Sender: b.member}
	b.gossip.Messages = append(b.gossip.Messages, b.w.cluster.Agreement(b.w.announced().Proposal.Digest()).Sign(nodeKeys[b.member], m))
}

// moveToCancel shows the organiser's order, once the time for bids is up.
func (b ballot) moveToCancel() {
	order := protocol.NewOrder(organiserKey, b.w.announced().Proposal, protocol.Cancel)
	b.w.locked(func() {
		if b.w.reached[place{nobody, closing}] > 0 {
			b.gossip.Motion, b.w.cancelSigned = &order, true
		}
	})
}
