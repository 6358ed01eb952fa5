package simulation

import (
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// evidence is what the oracles gather during a run, to judge at its end.
type evidence struct {
	proposal      market.Listing // with its deadline
	announcement  protocol.Announcement
	organised     bool    // the organiser has nothing more to do
	cancelSigned  bool    // somebody with the right to cancel has tried to
	votes         parties // to cancel
	begunWithout  parties // the nodes without which a recovery was attempted
	toldCancelled string  // who was told that the auction is cancelled, if anyone
	// trusted is set once an honest node has recovered with the liar, as the rules
	// allow when the third is gone. Then the liar can break the guarantees.
	trusted  bool
	learnt   string // the first thing that told the liar anything of the outcome
	endorsed bool   // an honest node has endorsed the successor, and so given the auction up
	returned bool   // the operators have gone back from the successor's file for good

	sent            map[protocol.Rank]protocol.Envelope // all that reached a node
	intents         map[int][]intent                    // by bidder
	lateBids        map[int][]uint32                    // by bidder: the prices in its envelope with the highest number
	receipts        map[protocol.Rank]parties           // of honest nodes
	rosters         map[protocol.Digest]bidtable.Set    // that honest nodes have drawn on
	outcomes        []*protocol.Outcome
	transcripts     []*transcript
	changedMessages []changedMessage
	shareKeys       map[seal.PublicKey]*seal.Key // which no one node could gather
	traces          map[trace]bool

	offers     []*offer
	log        []protocol.Digest // the first admission that an honest node was seen to hold, by number
	extendedBy int64             // the most seconds that the organiser has signed for, within the terms

	// Among four nodes.
	ballots     []tendermint.Message // that honest nodes have signed
	inventories [maxNodes]inventory  // the same
	decision    protocol.Digest      // the first that one of them has stored
}

// A transcript is what one honest node sent to another node in one attempt.
type transcript struct {
	from, to int // as the engine numbers them
	parties  []int
	roster   protocol.Digest // from its confirmation on
	messages [][]byte
}

// changedMessage is a message that the liar changed.
type changedMessage struct{ from, to, message int }

func newEvidence() evidence {
	return evidence{
		sent: map[protocol.Rank]protocol.Envelope{}, intents: map[int][]intent{}, lateBids: map[int][]uint32{}, receipts: map[protocol.Rank]parties{},
		rosters: map[protocol.Digest]bidtable.Set{}, shareKeys: map[seal.PublicKey]*seal.Key{}, traces: map[trace]bool{},
	}
}

// noteShareKeys takes the keys from a file that has some. It needs w.mu held.
func (w *world) noteShareKeys(file []byte) {
	secrets, _ := protocol.Decode[store.Secrets](file)
	for _, encoded := range slices.Concat(secrets.Keys, secrets.Offered) {
		if key, err := seal.ParseKey(encoded); err == nil {
			w.shareKeys[key.Public()] = key
		}
	}
}

func (w *world) noteEnvelope(t *tap) {
	if t.call == submitCall {
		if s, err := protocol.Decode[wire.Submission](t.body); err == nil {
			w.locked(func() { w.sent[s.Envelope.Rank()] = s.Envelope })
		}
	}
}

// observeReceipt sees an honest node's answer to a bidder, before it leaves.
func (w *world) observeReceipt(t *tap, answer []byte) {
	if r, err := protocol.Decode[reply[protocol.Hex]](answer); err != nil || len(r.Answer) == 0 {
		return
	}
	s, _ := protocol.Decode[wire.Submission](t.body) // the node could read it
	rank, disk := s.Envelope.Rank(), t.durable()
	w.locked(func() { w.receipts[rank] |= only(t.member) })
	if !disk.State.Final() && !slices.ContainsFunc(disk.envelopes, func(e *bidtable.Envelope) bool {
		return e != nil && e.Bidder == s.Envelope.Bidder && e.Rank().Compare(rank) >= 0 && disk.receipted[e.Participant].Compare(rank) >= 0 &&
			disk.holdsAdmission(e.Admission)
	}) {
		w.violate(Durable, "%s gives a receipt that a power cut would make it forget", names[t.member])
	}
}

// observeMessage sees an honest node's message of an attempt, before it leaves.
func (w *world) observeMessage(t *tap, message []byte) {
	if t.messages == greetMessage {
		if inv, _ := protocol.Decode[wire.Invitation](t.body); inv.Auction == "" { // the making of the key
			return
		}
		parties := t.parties()
		t.transcript = &transcript{from: slices.Index(parties, t.member), to: slices.Index(parties, t.peer), parties: parties}
		w.locked(func() { w.transcripts = append(w.transcripts, t.transcript) })
		if len(parties) < trio {
			w.observeRecovery(t.process, t.peer)
		}
	}
	tr := t.transcript
	if tr == nil {
		return
	}
	if len(tr.parties) == trio || t.messages <= w.preamble().at("groups") {
		tr.messages = append(tr.messages, slices.Clone(message))
	}
	if t.messages == w.preamble().at("binding") || t.messages == w.preamble().at("beacon") {
		w.observeBinding(t, t.durable())
	}
}

// observeBinding checks that the roster which a node has confirmed is the one on its disk.
func (w *world) observeBinding(t *tap, disk stored) {
	tr, step := t.transcript, "attempt confirm the binding"
	if w.spare() {
		step = "attempt start the draw"
	}
	said := protocol.Sum(step, []protocol.Digest{protocol.Digest(tr.messages[nameMessage]), disk.Roster})
	switch {
	case disk.State.Final(): // it has just heard from a peer, and is about to drop the attempt
	case !disk.State.Fixed() || !slices.Equal(said[:], tr.messages[w.preamble().at("binding")]) || disk.envelopes.Digest() != disk.Roster:
		w.violate(Durable, "%s confirms a binding that a power cut would make it forget", names[t.member])
	case t.messages == w.preamble().at("beacon"):
		w.locked(func() { tr.roster, w.rosters[disk.Roster] = disk.Roster, disk.envelopes })
	}
}

// observeRecovery sees an honest node start an attempt with one partner.
func (w *world) observeRecovery(l *process, partner int) {
	without, failedCheck := third(l.member, partner), parties(l.suspects.Load()).has(partner)
	var asked request
	var crashed bool
	w.locked(func() {
		asked, crashed = l.request, w.machines[without].crashed
		w.begunWithout |= only(without)
	})
	var wrong string
	switch {
	case w.noRecovery:
		wrong = "the cluster file forbids it"
	case !asked.without.has(without):
		wrong = "its operator has not asked"
	case asked.trusting.has(without):
	case failedCheck:
		wrong = "a failed check counts against its partner"
	case !crashed && without != w.liar && !w.net.everHeld(l.member, without):
		wrong = "that node has always answered"
	}
	if w.see("an attempt at recovery"); wrong != "" {
		w.violate(Recovery, "%s recovers without %s, although %s", names[l.member], names[without], wrong)
	} else if partner == w.liar {
		w.see("a recovery that trusts the liar")
		w.locked(func() { w.trusted = true })
	}
}
