package protocol_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

// everyChangeFails flips a bit in each byte of a document's encoding.
func everyChangeFails[T any](t *testing.T, document T, verify func(T) error) {
	t.Helper()
	require.NoError(t, verify(document))
	encoded, tried := protocol.Encode(document), 0
	for i := range encoded {
		changed := bytes.Clone(encoded)
		changed[i] ^= 1
		if other, err := protocol.Decode[T](changed); err == nil && !bytes.Equal(protocol.Encode(other), encoded) {
			require.Error(t, verify(other), "%T with byte %d changed", document, i)
			tried++
		}
	}
	require.Greater(t, tried, len(encoded)/2)
}

func TestAnyChangeToASignedDocumentFails(t *testing.T) {
	d := protocoltest.Load()
	everyChangeFails(t, d.Announcement, func(a protocol.Announcement) error { return a.Verify(d.Cluster) })
	everyChangeFails(t, d.Bid, func(e protocol.Envelope) error { return e.Verify(d.Announcement.Shape(), 1) })
	everyChangeFails(t, d.Withdrawal, func(e protocol.Envelope) error { return e.Verify(d.Announcement.Shape(), 1) })
	everyChangeFails(t, d.Receipt, func(r protocol.Receipt) error { return r.Verify(d.Cluster) })
	everyChangeFails(t, d.Order, func(o protocol.Order) error { return o.Verify(d.Cluster) })
	everyChangeFails(t, d.Command, func(c protocol.Command) error { return c.Verify(d.Cluster.Members[0].Key, c.Caller) })
	everyChangeFails(t, d.Cluster, d.Order.Verify)

	listing := bytes.Replace(d.Listing, []byte("b1"), []byte("b0"), 1)
	_, err := d.Announcement.Proposal.DecodeListing(listing)
	require.ErrorContains(t, err, "not the one that the organiser signed")
}

func verifyJSON(text []byte, c protocol.Cluster) error {
	outcome, err := protocol.ParseOutcome(text)
	if err != nil {
		return err
	}
	return outcome.Verify(c)
}

func TestAnyChangedFieldOfAnOutcomeFails(t *testing.T) {
	cluster, text := protocoltest.Load().Cluster, string(protocoltest.OutcomeJSON)
	var loose map[string]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(text), &loose))
	reordered, err := json.Marshal(loose)
	require.NoError(t, err)
	require.NoError(t, verifyJSON(reordered, cluster), "order and spacing are free")

	// Every key and every value, changed in its last character.
	tokens := regexp.MustCompile(`"(?:[^"\\]|\\.)+"|[0-9]+`).FindAllStringIndex(text, -1)
	require.Greater(t, len(tokens), 100)
	for _, token := range tokens {
		last := token[1] - 1
		if text[last] == '"' {
			last--
		}
		changed := []byte(text)
		if changed[last] = '1'; text[last] == '1' {
			changed[last] = '2'
		}
		require.Error(t, verifyJSON(changed, cluster), text[token[0]:token[1]])
	}
	for key, value := range loose {
		delete(loose, key)
		without, err := json.Marshal(loose)
		require.NoError(t, err)
		require.Error(t, verifyJSON(without, cluster), "without %s", key)
		loose[key] = value
	}
	for _, edit := range [][2]string{
		{`{`, `{"selling_price": "999",`},
		{`{`, `{"Selling_Price": "999",`},
		{`{`, `{"winner": "me",`},
		{`"epsilon": "1"`, `"epsilon": "1.0"`},
		{`"role"`, `"x": "", "role"`},
	} {
		require.ErrorContains(t, verifyJSON([]byte(strings.Replace(text, edit[0], edit[1], 1)), cluster), "was changed", edit[1])
	}
	require.ErrorContains(t, verifyJSON([]byte(`{"version": 9}`), cluster), "has version 9")
	require.ErrorContains(t, verifyJSON([]byte(`{"version": 1}`), cluster), "no certificate")
	cluster.Members[2].Key[0] ^= 1
	require.ErrorIs(t, verifyJSON([]byte(text), cluster), protocol.ErrOtherCluster)
}

func TestEvenACertifiedOutcomeMustFollowFromItsBeacon(t *testing.T) {
	d, certify := makeDocuments(t)
	o := d.Outcome
	require.NoError(t, o.Verify(d.Cluster))
	slices.Reverse(o.Groups)
	certify(o)
	require.ErrorContains(t, o.Verify(d.Cluster), "groups do not follow")
	o.Proof.Beacon = o.Proof.Certificate
	certify(o)
	require.ErrorContains(t, o.Verify(d.Cluster), "beacon is not the cluster's")
}

func TestASignatureIsGoodForOneKindOfDocument(t *testing.T) {
	require.NotEqual(t, protocol.Sum("order", 1), protocol.Sum("receipt", 1))
	d := protocoltest.Load()
	d.Bid.Signature = nil
	require.Equal(t, protocoltest.Load().Bid.Rank(), d.Bid.Rank(), "a rank does not depend on the signature")
}

func TestTheLargestListingFitsItsLimit(t *testing.T) {
	size := func(participants, conflicts int) int {
		p := market.Participant{ID: strings.Repeat("x", market.MaxIDBytes), Role: market.Seller, Place: market.Place{On: market.Plane, X: ddsm.MaxCoordinate, Y: ddsm.MaxCoordinate}}
		p.Radius, p.Description = market.RadiusOf(market.MaxRadius), strings.Repeat("x", market.MaxEntryDescriptionBytes)
		c := market.Conflict{A: ddsm.MaxParticipants, B: ddsm.MaxParticipants}
		return len(protocol.Encode(market.Listing{Participants: slices.Repeat([]market.Participant{p}, participants), Conflicts: slices.Repeat([]market.Conflict{c}, conflicts)}))
	}
	const terms = 4096
	empty := size(0, 0)
	require.Less(t, terms+(size(1, 0)-empty)*ddsm.MaxParticipants+(size(0, 1)-empty)*market.MaxConflicts, protocol.MaxListingBytes)
}

func TestClusters(t *testing.T) {
	valid := func() protocol.Cluster {
		c := protocoltest.Load().Cluster
		for i := range c.Members {
			c.Members[i].Addrs = []string{fmt.Sprint("/ip4/127.0.0.1/tcp/400", i)}
		}
		return c
	}
	require.NoError(t, valid().Validate())
	require.Equal(t, protocoltest.Load().Cluster.Digest(), valid().Digest(), "a node can move")
	require.Empty(t, valid().Difference(protocoltest.Load().Cluster))
	for _, c := range []struct {
		change              func(*protocol.Cluster)
		problem, difference string
	}{
		{func(c *protocol.Cluster) { c.Members = c.Members[:1] }, "2 to 7 nodes", "its nodes are alice, but the file used here has alice, bob and carol"},
		{func(c *protocol.Cluster) { c.Members = c.Members[:2] }, "needs 3 or 4 nodes", "its nodes are"},
		{func(c *protocol.Cluster) { c.Members[1].Name = "Alice" }, "two nodes are called", "its nodes are"},
		{func(c *protocol.Cluster) { c.Members[1].Name = "b\x1b[0m" }, "plain text", `"b\x1b[0m"`},
		{func(c *protocol.Cluster) { c.Members[1].Key = c.Members[0].Key }, "the same key", "its key for bob"},
		{func(c *protocol.Cluster) { c.Members[1].Addrs[0] = "bob:4001" }, `node "bob"`, ""},
		{func(c *protocol.Cluster) { c.Organiser = market.Key{} }, "organiser's key is missing", "its organiser"},
		{func(c *protocol.Cluster) { c.Engines = nil }, "no engine is allowed", "its engines"},
		{func(c *protocol.Cluster) { c.Engines[0] = "magic" }, `no engine "magic"`, "its engines"},
	} {
		changed := valid()
		c.change(&changed)
		require.ErrorContains(t, changed.Validate(), c.problem)
		require.Contains(t, valid().Difference(changed), c.difference)
	}
}

func FuzzDocuments(f *testing.F) {
	d := protocoltest.Load()
	for _, seed := range [][]byte{d.Listing, protocol.Encode(d.Announcement), protocol.Encode(d.Bid), protocol.Encode(d.Order), protocol.Encode(d.Outcome), protocol.Encode(d.Cluster)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if listing, err := protocol.Decode[market.Listing](data); err == nil && listing.Validate() == nil {
			_, err := listing.Lineup(nil, []byte("beacon"))
			require.NoError(t, err, "a valid listing can be grouped")
		}
		if a, err := protocol.Decode[protocol.Announcement](data); err == nil && a.Verify(d.Cluster) == nil {
			require.Equal(t, d.Announcement, a)
		}
		if e, err := protocol.Decode[protocol.Envelope](data); err == nil && e.Bidder == d.Bid.Bidder && e.Verify(d.Announcement.Shape(), 1) == nil {
			require.Equal(t, d.Bid, e)
		}
		if o, err := protocol.Decode[protocol.Order](data); err == nil && o.Verify(d.Cluster) == nil {
			require.Equal(t, d.Order, o)
		}
		if o, err := protocol.DecodeOutcome(data); err == nil && o.Verify(d.Cluster) == nil {
			require.Equal(t, d.Outcome, o)
		}
		if c, err := protocol.Decode[protocol.Cluster](data); err == nil {
			require.Equal(t, c.Digest() == d.Cluster.Digest(), d.Cluster.Difference(c) == "")
		}
	})
}

func FuzzParseOutcome(f *testing.F) {
	d := protocoltest.Load()
	f.Add(protocoltest.OutcomeJSON)
	f.Fuzz(func(t *testing.T, text []byte) {
		if o, err := protocol.ParseOutcome(text); err == nil && o.Verify(d.Cluster) == nil {
			o.Cost = nil
			require.Equal(t, protocol.Encode(d.Outcome), protocol.Encode(o))
		}
	})
}
