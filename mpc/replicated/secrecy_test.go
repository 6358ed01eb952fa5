package replicated

import (
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
)

// A route is the messages of one kind from one party to another.
type route struct {
	from, to int
	step     mpc.Step
}

// transcript is every message of an honest run, in which the streams that pick
// chooses may be replaced, at both their holders.
func transcript(t *testing.T, pick func(*pair) *stream) map[route][][]byte {
	cryptotest.SetGlobalRandom(t, 1)
	sent := map[route][][]byte{}
	errs, _ := multiplyAndOpen(t, 5000, func(from, to int, step mpc.Step, msg []byte) {
		sent[route{from, to, step}] = append(sent[route{from, to, step}], msg)
	}, func(e *Engine) {
		if pick != nil {
			*pick(e.withPrev), *pick(e.withNext) = stream{zeros{}}, stream{zeros{}}
		}
	})
	require.Equal(t, make([]error, Parties), errs)
	return sent
}

// zeros is a keystream that hides nothing.
type zeros struct{}

func (zeros) XORKeyStream(dst, src []byte) { copy(dst, src) }

func around(party int) (prev, next int) { return (party + 2) % Parties, (party + 1) % Parties }

func TestChallengesComeFromTheKeyThatTheProverLacks(t *testing.T) {
	sent := transcript(t, nil)
	for prover := range Parties {
		prev, next := around(prover)
		verifiers := newPair(sent[route{prev, next, stepSeed}][0])
		challenges := sent[route{prev, prover, stepChallenge}]
		require.Len(t, challenges, len(sent[route{prover, prev, stepProof}])-1, "the last one is never told")
		for _, challenge := range challenges {
			require.Equal(t, encode(verifiers.challenges.elementFrom(mostPoints)), challenge)
		}
	}
}

// The first points of an honest G all equal twice the number of words.
func TestTheLeftVerifierSeesOnlyAShareOfTheProof(t *testing.T) {
	distinct := func(sent map[route][][]byte) int {
		return len(slices.Compact(decode(sent[route{1, 0, stepProof}][0])[:firstChunk]))
	}
	require.Equal(t, firstChunk, distinct(transcript(t, nil)))
	require.Equal(t, 1, distinct(transcript(t, func(p *pair) *stream { return &p.proofs })))
}

// With every seed in hand, a test can work out what a verifier would show
// without the blinding point. What it does show differs by that point's weight.
func TestTheValuesInTheFinalCheckAreBlinded(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	vectors := map[route]element{}
	shown := map[route]element{}
	var seeds [Parties][]byte
	batches := make([]batch, Parties)
	errs, _ := multiplyAndOpen(t, 5000, func(from, to int, step mpc.Step, msg []byte) {
		switch step {
		case stepSeed:
			seeds[from] = msg
		case stepCheck:
			shown[route{from, to, step}] = decode(msg)[0]
		}
	}, func(e *Engine) { batches[e.link.Self()] = e.pending })
	require.Equal(t, make([]error, Parties), errs)

	for self, ands := range batches {
		prev, next := around(self)
		expect := func(s side, with *pair, challenges, blinding stream) element {
			w := new(workspace)
			vector := ands.fold(s, with, newLaneSums(challenges.elementFrom(mostPoints)))
			for chunk := chunkFor(vector.n); chunk > 0; chunk = chunkFor(vector.n) {
				vector = w.fold(vector, chunk, challenges.elementFrom(mostPoints))
			}
			weights := lagrange(vector.n+1, challenges.elementFrom(mostPoints))
			return dot(w.values(vector), weights).add(weights[vector.n].mul(blinding.elementFrom(0)))
		}
		withPrev, withNext := newPair(seeds[self]), newPair(seeds[next])
		vectors[route{self, prev, stepCheck}] = expect(nextLeft, withNext, withPrev.challenges, withNext.blindLeft)
		vectors[route{self, next, stepCheck}] = expect(prevRight, withPrev, withNext.challenges, withPrev.blindRight)
	}
	require.Equal(t, vectors, shown)
}

func TestAPairsStreamsAreDistinct(t *testing.T) {
	p, seen := newPair(make([]byte, seedBytes)), map[element]bool{}
	for _, s := range []stream{p.ands, p.masks(1), p.masks(2), p.proofs, p.blindRight, p.blindLeft, p.challenges, p.matrices} {
		for _, x := range s.elements(100) {
			seen[x] = true
		}
	}
	require.Len(t, seen, 8*100)
}
