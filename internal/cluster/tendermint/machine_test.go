package tendermint

import (
	"crypto/ed25519"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// everyValue takes any value for valid, and proposes its own.
type everyValue Value

func (v everyValue) Own() (Value, bool)   { return Value(v), true }
func (everyValue) Valid(Value, bool) bool { return true }

func machines() (ms [Nodes]Machine) {
	var g Group
	for i := range ms {
		ms[i] = Machine{Self: i, Key: ed25519.NewKeyFromSeed(slices.Repeat([]byte{byte(i)}, ed25519.SeedSize)), Values: everyValue{byte(1 + i)}}
		g.Keys[i] = ms[i].Key.Public().(ed25519.PublicKey)
	}
	for i := range ms {
		ms[i].Group = g
	}
	return ms
}

func (m Machine) says(step Step, round int64, v Value) Message {
	return m.Sign(m.Key, Message{Step: step, Round: round, Value: v, ValidRound: none, Sender: m.Self})
}

func (s State) voteOf(sender int, step Step, round int64) (Value, bool) {
	m, voted := log(s.Messages).find(func(m Message) bool { return m.Sender == sender && m.Step == step && m.Round == round })
	return m.Value, voted
}

// The faulty node tells each honest one whatever suits it, and an adversary delivers parts
// of the gossip and ends waits at random. Then it falls silent, and the network settles.
func TestHonestNodesDecideAlikeWhateverTheFaultyOneDoes(t *testing.T) {
	ms, lateRounds := machines(), 0
	for seed := range uint64(seeds) {
		r := rand.New(rand.NewPCG(seed, 0))
		faulty := ms[seed%Nodes]
		honest := slices.Delete([]int{0, 1, 2, 3}, faulty.Self, faulty.Self+1)
		var states [Nodes]State
		for range r.IntN(120) {
			i := honest[r.IntN(len(honest))]
			s := states[i]
			switch waits := s.Timeouts(); r.IntN(4) {
			case 0:
				lie := faulty.says(Step(1+r.IntN(3)), s.Round, []Value{{}, s.Proposed(), s.Proposed(), {byte(1 + r.IntN(Nodes))}}[r.IntN(4)])
				s = ms[i].Receive(s, []Message{lie, faulty.says(Prevote, s.Round+int64(r.IntN(9)), Value{9})})
			case 1:
				if len(waits) > 0 {
					s = ms[i].Expire(s, waits[r.IntN(len(waits))])
				}
			default:
				s = ms[i].Receive(s, slices.DeleteFunc(slices.Clone(states[honest[r.IntN(len(honest))]].Messages), func(Message) bool { return r.IntN(4) == 0 }))
			}
			require.LessOrEqual(t, len(s.Messages), MaxMessages)
			states[i] = s
		}
		for turn := range 40 {
			for range 4 {
				for _, i := range honest {
					for _, from := range honest {
						states[i] = ms[i].Receive(states[i], states[from].Messages)
					}
				}
			}
			if i := honest[turn%len(honest)]; len(states[i].Timeouts()) > 0 {
				states[i] = ms[i].Expire(states[i], states[i].Timeouts()[0])
			}
		}
		want, _ := states[honest[0]].Decision()
		for _, i := range honest {
			got, proof := states[i].Decision()
			require.NotNil(t, proof, "seed %d: no decision", seed)
			require.Equal(t, want, got, "seed %d", seed)
			require.True(t, faulty.Decided(got, proof))
			if proof[0].Round > 1 {
				lateRounds++
			}
		}
	}
	require.NotZero(t, lateRounds)
}

func TestALockYieldsOnlyToALaterQuorum(t *testing.T) {
	ms := machines()
	m, v, w := ms[3], Value{1}, Value{2}
	locked := m.Receive(State{}, []Message{ms[0].says(Propose, 0, v), ms[0].says(Prevote, 0, v), ms[1].says(Prevote, 0, v)})
	require.Equal(t, &Choice{0, v}, locked.Locked)

	vote, voted := m.Receive(locked, []Message{ms[1].says(Propose, 1, w), ms[2].says(Prevote, 1, w)}).voteOf(3, Prevote, 1)
	require.True(t, voted)
	require.Zero(t, vote)

	citing := []Message{ms[2].Sign(ms[2].Key, Message{Step: Propose, Round: 2, Value: w, ValidRound: 1, Sender: 2}), ms[1].says(Prevote, 2, w)}
	waiting := m.Receive(locked, citing)
	_, voted = waiting.voteOf(3, Prevote, 2)
	require.False(t, voted, "it takes the leader's word for a quorum")
	vote, _ = m.Receive(waiting, []Message{ms[0].says(Prevote, 1, w), ms[1].says(Prevote, 1, w), ms[2].says(Prevote, 1, w)}).voteOf(3, Prevote, 2)
	require.Equal(t, w, vote)
}

func TestOnlyThreePrecommitsOfOneRoundProveADecision(t *testing.T) {
	ms, v := machines(), Value{1}
	a, b := ms[0].says(Precommit, 4, v), ms[1].says(Precommit, 4, v)
	forged, elsewhere := b, ms[2]
	forged.Sender, elsewhere.Instance[0] = 2, 1
	for name, third := range map[string]Message{
		"twice": b, "forged": forged, "another round": ms[2].says(Precommit, 5, v), "a prevote": ms[2].says(Prevote, 4, v),
		"another value": ms[2].says(Precommit, 4, Value{2}), "another instance": elsewhere.says(Precommit, 4, v), "no such node": {Step: Precommit, Sender: Nodes, ValidRound: none},
	} {
		require.False(t, ms[3].Decided(v, []Message{a, b, third}), name)
		_, proof := ms[3].Receive(State{}, []Message{a, b, third}).Decision()
		require.Nil(t, proof, name)
	}
	proof := []Message{a, b, ms[2].says(Precommit, 4, v)}
	require.True(t, ms[3].Decided(v, proof))
	require.False(t, ms[3].Decided(Value{2}, proof))
}
