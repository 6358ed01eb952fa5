package tendermint

import (
	"crypto/ed25519"
	"encoding/binary"
	"slices"
)

// The sizes of a group that tolerates one faulty node.
const (
	Nodes  = 4
	Quorum = 3 // any two quorums share an honest node
	some   = 2 // so many include an honest one
)

// A Value names what is decided. The zero Value is the paper's nil.
type Value [32]byte

// A Step is a stage of a round, and the kind of message that is sent in it.
type Step uint8

// The steps, in order.
const (
	Propose Step = iota + 1
	Prevote
	Precommit
)

// A Message is a signed proposal or vote. Anyone may pass it on.
type Message struct {
	_          struct{} `cbor:",toarray"`
	Step       Step
	Round      int64
	Value      Value
	ValidRound int64 // of a proposal, and otherwise −1
	Sender     int
	Signature  [ed25519.SignatureSize]byte
}

// A Group is the nodes that make one decision.
type Group struct {
	Instance [32]byte // names the decision, so that no message counts in another
	Keys     [Nodes]ed25519.PublicKey
}

// Proposer is the node that leads a round.
func Proposer(round int64) int { return int(round % Nodes) }

func (g Group) signed(m Message) []byte {
	text := slices.Concat([]byte("ddsm/tendermint 1\x00"), g.Instance[:], m.Value[:],
		[]byte{byte(m.Step), byte(m.Sender)})
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(text, uint64(m.Round)), uint64(m.ValidRound))
}

// Sign returns m with its sender's signature.
func (g Group) Sign(key ed25519.PrivateKey, m Message) Message {
	m.Signature = [ed25519.SignatureSize]byte(ed25519.Sign(key, g.signed(m)))
	return m
}

func (g Group) verify(m Message) bool {
	wellFormed := (m.Step == Prevote || m.Step == Precommit) && m.ValidRound == none
	if m.Step == Propose {
		wellFormed = m.Sender == Proposer(m.Round) && m.Value != Value{} && m.ValidRound >= none &&
			m.ValidRound < m.Round
	}
	return wellFormed && m.Round >= 0 && m.Sender >= 0 && m.Sender < Nodes &&
		ed25519.Verify(g.Keys[m.Sender], g.signed(m), m.Signature[:])
}

// Decided reports whether the messages prove, to anyone, that the group has decided on v.
func (g Group) Decided(v Value, proof []Message) bool {
	if len(proof) > Nodes || slices.ContainsFunc(proof, func(m Message) bool { return !g.verify(m) }) {
		return false
	}
	decided, votes := log(proof).decision()
	return votes != nil && decided == v
}

// A log is a set of verified messages.
type log []Message

// senders counts the nodes that sent a message which matches.
func (l log) senders(matches func(Message) bool) (n int) {
	var seen [Nodes]bool
	for _, m := range l {
		if matches(m) && !seen[m.Sender] {
			seen[m.Sender] = true
			n++
		}
	}
	return n
}

// quorumFor reports whether a quorum has voted for v.
func (l log) quorumFor(step Step, round int64, v Value) bool {
	return l.senders(func(m Message) bool { return m.Step == step && m.Round == round && m.Value == v }) >= Quorum
}

// quorumOfAny reports whether a quorum has voted at all.
func (l log) quorumOfAny(step Step, round int64) bool {
	return l.senders(func(m Message) bool { return m.Step == step && m.Round == round }) >= Quorum
}

func (l log) inQuorum(m Message) bool { return l.quorumFor(m.Step, m.Round, m.Value) }

func (l log) find(matches func(Message) bool) (Message, bool) {
	i := slices.IndexFunc(l, matches)
	if i >= 0 {
		return l[i], true
	}
	return Message{}, false
}

func (l log) proposal(round int64) (Message, bool) {
	return l.find(func(m Message) bool { return m.Step == Propose && m.Round == round })
}

// decision returns a value that a quorum has precommitted in one round, with those votes.
func (l log) decision() (v Value, votes []Message) {
	first, found := l.find(func(m Message) bool { return m.Step == Precommit && m.Value != Value{} && l.inQuorum(m) })
	for _, m := range l {
		if found && m.Step == Precommit && m.Round == first.Round && m.Value == first.Value {
			votes = append(votes, m)
		}
	}
	return first.Value, votes
}
