package wire

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/alloctest"
	"auctioneer/internal/testkit/protocoltest"
)

// A sample is a value of a type that comes from outside, with the type's decoder.
type sample struct {
	encoded []byte
	decode  func([]byte) error
}

func sampleOf[T any](v T) sample {
	return sample{protocol.Encode(v), func(data []byte) error {
		_, err := protocol.Decode[T](data)
		return err
	}}
}

func samples() []sample {
	d := protocoltest.Load()
	sealed, signatures := d.Bid, d.Announcement.Signatures
	sealed.Prices, sealed.Seeds = make([]protocol.MaskedPrice, 2), make([]protocol.MaskedSeed, 3)
	succession := protocol.Succession{Endorsements: make([]protocol.Endorsement, 1), History: make(protocol.History, 1)}
	successor := d.Cluster
	successor.Predecessors = []protocol.Cluster{d.Cluster}
	return slices.Concat(samplesOf(examples()), samplesOf(spareExamples()), []sample{
		sampleOf(d.Outcome),
		sampleOf(market.Listing{Participants: d.Outcome.Roster, Conflicts: make([]market.Conflict, 1)}),
		sampleOf(Submission{Envelope: sealed}),
		sampleOf(SeededAnnouncement{Announcement: d.Announcement}),
		sampleOf(reply[[]Listed]{Fault: &fault{Cluster: &successor, Held: &sealed}, Answer: make([]Listed, 1)}),
		sampleOf(reply[[]market.Participant]{Answer: d.Outcome.Roster}),
		sampleOf(reply[LineageAnswer]{Answer: LineageAnswer{succession, &d.Outcome.Proof.Key}}),
		sampleOf(reply[News]{Answer: News{Cancellations: signatures, Order: &protocol.Order{Votes: signatures}}}),
	})
}

func samplesOf(s *Server, calls []example) (all []sample) {
	for _, call := range calls {
		all = append(all, sample{call.request, func(data []byte) error {
			s.answer(&Request{}, data)
			return nil
		}}, sample{call.reply, func(data []byte) error {
			_, err := call.decode(data)
			return err
		}})
	}
	return all
}

// inflate puts count more items at the front of the short array that starts at that offset.
func inflate(data []byte, at int, item []byte, count int) []byte {
	head := binary.BigEndian.AppendUint32([]byte{0x9a}, uint32(count+int(data[at]&31)))
	return slices.Concat(data[:at], head, bytes.Repeat(item, count), data[at+1:])
}

func startsShortArray(b byte) bool { return b >= 0x80 && b < 0x98 }

// tinyItems are a null, an empty string of bytes, map and array, a negative number and a simple value.
var tinyItems = [][]byte{{0xf6}, {0x40}, {0xa0}, {0x80}, {0x31}, {0xe0}}

func TestNoListOfTinyItemsOutgrowsItsMessage(t *testing.T) {
	for _, s := range samples() {
		require.NoError(t, s.decode(s.encoded))
		for at, b := range s.encoded {
			for i := 0; startsShortArray(b) && i < len(tinyItems); i++ {
				data := inflate(s.encoded, at, tinyItems[i], 8000)
				alloctest.RequireProportional(t, data, func() { _ = s.decode(data) })
			}
		}
	}
}

func TestAPageOfNullsAndAnEnvelopeOfTinySeedsAreRefusedUnread(t *testing.T) {
	page := sampleOf(reply[[]protocol.Envelope]{})
	nulls := inflate(page.encoded, len(page.encoded)-1, []byte{0xf6}, 2_000_000)
	bid := sampleOf(protocol.Envelope{Seeds: make([]protocol.MaskedSeed, 1)})
	seedsAt := len(bid.encoded) - len(protocol.Encode(protocol.MaskedSeed{}))
	for _, c := range []struct {
		sample
		data []byte
		want string
	}{
		{page, nulls, "more items than its size can hold"},
		{bid, inflate(bid.encoded, seedsAt, []byte{0x40}, 16_000), "more items than its size can hold"},
		{bid, inflate(bid.encoded, seedsAt, []byte{0x43, 1, 2, 3}, 4000), "length 3, and should have 32"},
		{bid, inflate(bid.encoded, seedsAt, []byte{0xf6}, 1), "a list has a null"},
	} {
		require.ErrorContains(t, c.decode(c.data), c.want)
		require.Less(t, alloctest.Bytes(func() { _ = c.decode(c.data) }), uint64(4<<10))
	}
}

// A fuzzer seldom finds a long list by itself, so it also chooses one to lengthen.
func FuzzMemory(f *testing.F) {
	all := samples()
	for i, s := range all {
		f.Add(uint8(i), s.encoded, uint16(slices.IndexFunc(s.encoded, startsShortArray)), tinyItems[i%len(tinyItems)])
	}
	f.Fuzz(func(t *testing.T, kind uint8, data []byte, at uint16, item []byte) {
		if int(at) < len(data) && startsShortArray(data[at]) && len(item) < 100 {
			data = inflate(data, int(at), item, 2000)
		}
		alloctest.RequireProportional(t, data, func() { _ = all[int(kind)%len(all)].decode(data) })
	})
}
