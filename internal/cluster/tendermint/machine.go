// Package tendermint makes one decision among four nodes, of which one may be faulty. It
// is Algorithm 1 of Buchman, Kwon and Milosevic, "The latest gossip on BFT consensus"
// (arXiv 1807.04938), at one height. Comments give the paper's line numbers.
//
// The package does no I/O and reads no clock. A node's whole [State] is one value, which
// its caller must store before it shows any of it. Nodes gossip by passing on
// [State.Messages], again and again, so nothing is lost in a crash.
//
// A message names its value, and the caller fetches that. So lines 36 and 49 wait for the
// value and not for the proposal that would have carried it. Either way an honest node has
// seen that proposal, since a quorum has voted for it.
package tendermint

import (
	"crypto/ed25519"
	"slices"
)

// none is the round before all others.
const none = -1

// MaxMessages bounds [State.Messages].
const MaxMessages = 64

// State is all that a node knows and has promised. The zero State has not started.
type State struct {
	Round  int64
	Step   Step
	Locked *Choice
	Valid  *Choice
	// Messages are this node's own and its peers'. They stop changing with the decision.
	Messages []Message
}

// A Choice is a value for which a quorum prevoted in a round.
type Choice struct {
	Round int64
	Value Value
}

// A Timeout ends the wait in one step of one round.
type Timeout struct {
	Round int64
	Step  Step
}

// Values is what the machine asks of its caller.
type Values interface {
	// Own returns a valid value to propose, if the node has one yet.
	Own() (Value, bool)
	// Valid reports whether the node holds v and has checked it. If vouched is set, an
	// honest node has checked it, and it is enough to hold it.
	Valid(v Value, vouched bool) bool
}

// A Machine is one node's rules. Its methods leave the state that they are given as it was.
type Machine struct {
	Group
	Self   int
	Key    ed25519.PrivateKey
	Values Values
}

// Receive takes in a peer's messages, if any, and does all that is due. It must also be
// called whenever the answers of [Values] may have changed.
func (m Machine) Receive(s State, messages []Message) State {
	_, votes := s.Decision()
	if votes != nil {
		return s
	}
	all := slices.Clone(s.Messages)
	for _, message := range messages[:min(len(messages), MaxMessages)] {
		repeats := func(old Message) bool { old.Signature = message.Signature; return old == message }
		if !slices.ContainsFunc(all, repeats) && m.verify(message) {
			all = append(all, message)
		}
	}
	s.Messages = all
	for m.applyRule(&s) {
	}
	s.prune()
	return s
}

// Expire ends a wait that [State.Timeouts] has named.
func (m Machine) Expire(s State, t Timeout) State {
	s.Messages = slices.Clone(s.Messages)
	switch {
	case !slices.Contains(s.Timeouts(), t):
	case t.Step == Propose: // 57
		m.vote(&s, Prevote, Value{})
	case t.Step == Prevote: // 61
		m.vote(&s, Precommit, Value{})
	case t.Step == Precommit: // 65
		s.Round, s.Step = s.Round+1, Propose
	}
	return m.Receive(s, nil)
}

// applyRule applies one rule whose condition holds, and reports whether there was one.
func (m Machine) applyRule(s *State) bool {
	l := log(s.Messages)
	_, votes := l.decision()
	if votes != nil { // 49
		return false
	}
	ahead, behind := l.find(func(a Message) bool {
		return (a.Round > s.Round || s.Step == 0) &&
			l.senders(func(b Message) bool { return b.Round == a.Round }) >= some
	})
	own, hasOwn := m.Values.Own()
	proposal, proposed := l.proposal(s.Round)
	choice, chosen := l.find(func(v Message) bool {
		return v.Step == Prevote && v.Round == s.Round && v.Value != Value{} && l.inQuorum(v)
	})

	proposer := s.Step == Propose && !proposed && Proposer(s.Round) == m.Self
	switch {
	case behind: // 55
		s.Round, s.Step = ahead.Round, Propose
	case s.Step == 0 && hasOwn: // 10
		s.Step = Propose
	case proposer && s.Valid != nil: // 15
		m.send(s, Message{Step: Propose, Value: s.Valid.Value, ValidRound: s.Valid.Round})
	case proposer && hasOwn: // 18
		m.send(s, Message{Step: Propose, Value: own, ValidRound: none})
	case s.Step == Propose && proposed && m.prevote(s, proposal): // 22, 28
	case s.Step >= Prevote && chosen && (s.Valid == nil || s.Valid.Round < s.Round) &&
		m.Values.Valid(choice.Value, true): // 36
		s.Valid = &Choice{s.Round, choice.Value}
		if s.Step == Prevote {
			s.Locked = s.Valid
			m.vote(s, Precommit, choice.Value)
		}
	case s.Step == Prevote && l.quorumFor(Prevote, s.Round, Value{}): // 44
		m.vote(s, Precommit, Value{})
	default:
		return false
	}
	return true
}

// prevote answers a proposal, unless it has yet to get the value or the votes that the
// proposal cites. That is as if the proposal were still on its way.
func (m Machine) prevote(s *State, p Message) bool {
	cites := p.ValidRound != none
	free := s.Locked == nil || s.Locked.Round <= p.ValidRound || s.Locked.Value == p.Value // 23, 29
	switch {
	case cites && !log(s.Messages).quorumFor(Prevote, p.ValidRound, p.Value):
		return false
	case !free:
		m.vote(s, Prevote, Value{})
	case m.Values.Valid(p.Value, cites):
		m.vote(s, Prevote, p.Value)
	default:
		return false
	}
	return true
}

func (m Machine) vote(s *State, step Step, v Value) {
	s.Step = step
	m.send(s, Message{Step: step, Value: v, ValidRound: none})
}

func (m Machine) send(s *State, message Message) {
	message.Round, message.Sender = s.Round, m.Self
	message = m.Sign(m.Key, message)
	if !slices.Contains(s.Messages, message) {
		s.Messages = append(s.Messages, message)
	}
}

// Timeouts are the waits that are running: lines 21, 34 and 47. Each starts when it is
// first named, and must be longer in each round than in the last.
func (s State) Timeouts() (running []Timeout) {
	l := log(s.Messages)
	_, votes := l.decision()
	if votes != nil || s.Step == 0 {
		return nil
	}
	if s.Step == Propose || s.Step == Prevote && l.quorumOfAny(Prevote, s.Round) {
		running = append(running, Timeout{s.Round, s.Step})
	}
	if l.quorumOfAny(Precommit, s.Round) {
		running = append(running, Timeout{s.Round, Precommit})
	}
	return running
}

// Decision returns the value with its proof, which is nil until there is one.
func (s State) Decision() (Value, []Message) { return log(s.Messages).decision() }

// Proposed is the value that the leader has proposed in this round, or zero.
func (s State) Proposed() Value {
	p, _ := log(s.Messages).proposal(s.Round)
	return p.Value
}

// Vouched is the value that the node should fetch on the strength of a quorum's votes, or zero.
func (s State) Vouched() Value {
	l := log(s.Messages)
	v, votes := l.decision()
	if votes != nil {
		return v
	}
	p, _ := l.proposal(s.Round)
	vote, _ := l.find(func(m Message) bool {
		return m.Step == Prevote && m.Value != Value{} && l.inQuorum(m) &&
			(m.Round == s.Round || m.Round == p.ValidRound && m.Value == p.Value)
	})
	return vote.Value
}

// prune bounds the messages, whatever the faulty node signs. It keeps what a slower node
// needs to follow: the rounds next to this one, and the quorums that a proposal cites or
// will cite. Of a node's conflicting messages it keeps the first, and any that is in a quorum.
func (s *State) prune() {
	l := log(s.Messages)
	_, votes := l.decision()
	if votes != nil {
		s.Messages = votes
		return
	}
	near := func(round int64) bool { return round >= s.Round-1 && round <= s.Round+1 }
	cited := func(vote Message) bool {
		for round := max(0, s.Round-1); near(round); round++ {
			p, proposed := l.proposal(round)
			if proposed && p.ValidRound == vote.Round && p.Value == vote.Value {
				return true
			}
		}
		return s.Valid != nil && *s.Valid == Choice{vote.Round, vote.Value}
	}
	s.Messages = nil
	for i, m := range l {
		first := i == slices.IndexFunc(l, func(other Message) bool {
			return other.Step == m.Step && other.Round == m.Round && other.Sender == m.Sender
		})
		if near(m.Round) && (first || l.inQuorum(m)) || m.Step == Prevote && l.inQuorum(m) && cited(m) {
			s.Messages = append(s.Messages, m)
		}
	}
}
