package simulation

import (
	"bytes"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// No node can look at the outcome and then veto it. So once an honest node has sent the
// liar anything that tells of the outcome, the liar leaves for good, the operators give no
// more commands, and the honest nodes must still certify. judgeOpening covers what the
// circuit itself opens.

// observeUncovering sees an honest node's answer to the Uncover call, before it leaves.
func (w *world) observeUncovering(t *tap, answer []byte) {
	r, _ := protocol.Decode[reply[wire.Uncovering]](answer) // a refusal gives nothing
	given := r.Answer
	if slices.ContainsFunc(given.Seeds[:], func(seed *protocol.CoverSeed) bool { return seed != nil }) {
		w.observeSeeds(t, given.Covered)
	}
	switch {
	case t.peer != w.liar:
	case given.Seeds[(w.liar+trio-1)%trio] != nil:
		w.liarLearns("the seed that it lacks")
	case len(given.Partial) > 0:
		w.liarLearns("a share of the certificate")
	}
}

// observeSeeds holds a node that gives a seed to a covered outcome: signed by two, sent
// along, and on its disk.
func (w *world) observeSeeds(t *tap, sent *protocol.CoveredOutcome) {
	if w.see("a seed is given"); sent == nil {
		w.violate(Fairness, "%s gives a seed without the covered outcome", names[t.member])
		return
	}
	var signers parties
	for member, signature := range sent.Signatures {
		if bytes.Equal(signature, sent.Endorse(nodeKeys[member])) {
			signers |= only(member)
		}
	}
	if signers.count() < w.cluster.Majority() {
		w.violate(Fairness, "%s gives a seed for a covered outcome that only %v signed", names[t.member], signers)
	}
	if disk := t.durable(); disk.outcome == nil && (disk.Covered == nil || disk.Covered.Digest() != sent.Digest()) {
		w.violate(Durable, "%s gives a seed for a covered outcome that a power cut would make it forget", names[t.member])
	}
}

// observeFetch sees an honest node serve the outcome. Any client may be the liar's ally.
func (w *world) observeFetch(t *tap, answer []byte) {
	r, err := protocol.Decode[reply[wire.Chunk]](answer)
	request, _ := protocol.Decode[wire.FetchRequest](t.body) // or the node has refused it
	if err == nil && r.Refusal == nil && request.Document == wire.Outcome && w.liar != nobody && (t.peer == w.liar || t.peer >= maxNodes) {
		w.liarLearns("the certified outcome")
	}
}

func (w *world) liarLearns(what string) {
	var first bool
	w.locked(func() {
		if first = w.learnt == "" && !w.trusted; first {
			w.learnt = what
		}
	})
	if !first {
		return
	}
	w.note("the liar is sent %s", what)
	w.see("the liar is sent " + what)
	w.spawn(func() {
		if !w.sleep(w.liarStays) {
			return
		}
		w.note("the liar leaves for good")
		if !w.all(func(m *machine) bool { return !m.honest() || m.finished() }) {
			w.see("the liar leaves before the honest nodes have certified")
		}
		w.machines[w.liar].leave(departed)
	})
}

func (w *world) liarKnows() (knows bool) {
	w.locked(func() { knows = w.learnt != "" })
	return knows
}

func (w *world) judgeFairness() {
	for _, m := range w.machines {
		if w.learnt != "" && m.honest() && m.durable().outcome == nil {
			w.violate(Fairness, "the liar was sent %s, and %s never holds the certified outcome", w.learnt, names[m.member])
		}
	}
}
