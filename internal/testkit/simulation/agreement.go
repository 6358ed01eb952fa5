package simulation

import (
	"slices"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
)

// observeGossip sees an honest node's votes and inventory, before they leave. A restored node may
// contradict itself, as the liar may.
func (w *world) observeGossip(t *tap, answer []byte) {
	r, _ := protocol.Decode[reply[wire.Gossip]](answer) // a refusal shows nothing
	for _, m := range r.Answer.Messages {
		if m.Sender == t.member {
			w.observeVote(t, m)
		}
	}
	var known inventory
	shown := r.Answer.Inventory
	if w.locked(func() { known = w.inventories[t.member] }); shown == nil || known.Envelopes == shown.Envelopes {
		return
	}
	if known.set != nil && t.member != w.restored {
		w.violate(Agreement, "%s signs two inventories", names[t.member])
	}
	if disk := t.durable(); disk.envelopes.Digest() == shown.Envelopes {
		w.locked(func() { w.inventories[t.member] = inventory{*shown, disk.envelopes} })
	} else if disk.State.Compare(protocol.Closed) <= 0 {
		w.violate(Durable, "%s signs an inventory that a power cut would make it forget", names[t.member])
	}
}

func (w *world) observeVote(t *tap, m tendermint.Message) {
	disk := t.durable()
	if disk.Announcement.Proposal.Terms.Description == rogueDescription {
		return // a vote signs its proposal, so this one is in another agreement
	}
	var known, conflicts bool
	w.locked(func() {
		if known = slices.Contains(w.ballots, m); !known {
			conflicts = slices.ContainsFunc(w.ballots, func(old tendermint.Message) bool {
				return old.Sender == m.Sender && old.Round == m.Round && old.Step == m.Step
			})
			w.ballots = append(w.ballots, m)
		}
	})
	if known || t.member == w.restored {
		return
	}
	if m.Round > 0 {
		w.see("a later round of the agreement")
	}
	if conflicts {
		w.violate(Agreement, "%s votes two ways in step %d of round %d", names[t.member], m.Step, m.Round)
	}
	if disk.State.Compare(protocol.Closed) > 0 {
		return
	}
	if disk.Agreement == nil || disk.Agreement.State.Round < m.Round || disk.Agreement.State.Round == m.Round && disk.Agreement.State.Step < m.Step {
		w.violate(Durable, "%s shows a vote that a power cut would make it forget", names[t.member])
	}
}

// observeStep holds each decision of an honest one of four nodes against the first.
func (w *world) observeStep(l *process, step node.Step) {
	if step == node.StepClosed {
		w.observeClose(l)
	}
	if step == node.StepClosed || step == node.StepBound {
		w.judgeLog(l.machine)
	}
	if !w.spare() || !l.honest() || step != node.StepBound && step != node.StepFinal {
		return
	}
	disk := l.durable()
	decided := protocol.Digest(protocol.CancelValue())
	switch {
	case disk.outcome != nil:
		decided = disk.outcome.Proof.Envelopes
	case disk.State == protocol.Drawing:
		decided = disk.Roster
	case disk.State != protocol.Cancelled || disk.Announcement.Proposal.Terms.Description == rogueDescription:
		return
	}
	var first protocol.Digest
	w.locked(func() {
		if w.decision == (protocol.Digest{}) {
			w.decision = decided
		}
		first = w.decision
	})
	if decided != first {
		w.violate(Agreement, "%s is %s, and another honest node has decided otherwise", names[l.member], disk.State)
	}
}
