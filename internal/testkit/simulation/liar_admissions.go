package simulation

import (
	"math"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

var admissionLies = []callLie{
	inAnswer("makes up its news of admissions", followCall, func(_ *tap, d rng, news *wire.News) {
		news.Admissions = pick(d, 0, 0, news.Admissions+1, math.MaxInt)
	}),
	inAnswer("hides its admissions", admissionsCall, func(_ *tap, _ rng, index *wire.AdmissionIndex) {
		*index = wire.AdmissionIndex{}
	}),
	inAnswer("makes up its index of admissions", admissionsCall, func(_ *tap, d rng, index *wire.AdmissionIndex) {
		number := func() int { return pick(d, -1, 0, 1, 2, index.Last, index.Count+1, math.MaxInt) }
		*index = wire.AdmissionIndex{Count: number(), Named: number(), Last: number(), First: number()}
	}),
	inAnswer("says that a key has accepted", admissionsCall, func(_ *tap, _ rng, index *wire.AdmissionIndex) {
		index.Named, index.First = index.Last, index.Last
	}),
	inAnswer("shows any admission as its pledge", pledgedCall, func(t *tap, d rng, pledge **protocol.Admission) {
		a, signed := t.w.anyOffer(d, func(protocol.Admission) bool { return true })
		if *pledge = nil; signed && d.percent(70) {
			*pledge = &a
		}
	}),
	inAnswer("gives false endorsements", endorseCall, func(_ *tap, d rng, signature *protocol.Hex) {
		flip(*signature, d.IntN(512))
	}),
	inAdmission("withholds the admissions that it names", func(_ *tap, d rng, _ int) []byte {
		return pick(d, nil, protocol.Encode(reply[wire.Chunk]{}))
	}),
	inAdmission("serves rival and forged admissions", func(t *tap, d rng, number int) []byte {
		a, signed := t.w.anyOffer(d, func(a protocol.Admission) bool { return a.Number == number || d.percent(20) })
		if !signed {
			return nil
		}
		if d.percent(40) {
			a.Rows = slices.Clone(a.Rows)
			a.Rows[0].Place.X++
		}
		endorsements := make([]protocol.Hex, t.w.nodes)
		copy(endorsements, a.Endorsements)
		endorsements[t.member] = a.Endorse(nodeKeys[t.member])
		a.Endorsements = endorsements
		encoded := protocol.Encode(a)
		return protocol.Encode(reply[wire.Chunk]{Answer: wire.Chunk{Size: len(encoded), Data: encoded}})
	}),
}

// inAdmission is a callLie that has another reply, or none, to each request for an admission.
func inAdmission(name string, serve func(t *tap, d rng, number int) []byte) callLie {
	return callLie{name, func(t *tap, d rng, payload []byte) []byte {
		request, _ := protocol.Decode[wire.FetchRequest](t.body) // any other names no admission
		number, named := request.Document.Admission()
		if t.dialled || t.call != fetchCall || !named {
			return payload
		}
		return serve(t, d, number)
	}}
}
