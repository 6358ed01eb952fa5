// Package ledgertest gives the parts of a node an auction to be tested on: its documents, all
// of its secrets, and a ledger at any member. fakes.go stands in for the parts around the one
// under test. Use it inside a [testing/synctest] bubble.
package ledgertest

import (
	"crypto/ed25519"
	"crypto/subtle"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/membertest"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc/seal"
)

// ID is that of the auction.
const ID = "spring"

// The members.
const (
	Alice = iota
	Bob
	Carol
	Dave
)

// A Sale is an auction of a few entries, each with a key of its own, that no member holds yet.
type Sale struct {
	*market.Market
	Cluster      protocol.Cluster
	Announcement protocol.Announcement // with every member's signature
	Encoded      []byte                // the listing
	ShareKeys    []*seal.Key
	Members      []*membertest.Member
	Stores       []*Store // by member

	t *testing.T
}

// Organiser is the organiser's key.
func Organiser() ed25519.PrivateKey { return protocoltest.Key(protocoltest.Organiser) }

func bidder(entry int) ed25519.PrivateKey { return protocoltest.Key(protocoltest.FirstBidder + entry) }

// New returns a sale among three or four nodes. Each amendment changes the paper's terms.
func New(t *testing.T, nodes int, amendments ...func(*market.Terms)) *Sale {
	s := &Sale{t: t, Cluster: protocoltest.Load().Cluster}
	if nodes == protocol.NodesWithSpare {
		s.Cluster = protocoltest.WithSpare()
	}
	s.Members = membertest.New(t, s.Cluster)
	terms := market.PaperTerms(ID)
	for _, amend := range amendments {
		amend(&terms)
	}
	var err error
	s.Market, err = synthetic.Generate(terms, 4, 2, 1)
	require.NoError(t, err)
	for i, p := range s.Participants {
		s.Participants[i].Key = protocol.KeyOf(bidder(i))
		// Everyone is eligible at most prices, so that the outcome shows the coins.
		s.Prices[i] = 1 + s.Prices[i]%5
		if p.Role == market.Buyer {
			s.Prices[i] = terms.MaxBid - s.Prices[i]
		}
	}
	a := protocol.Announcement{Key: protocol.KeyStatement{}.Digest()}
	a.Proposal, s.Encoded = protocol.Propose(s.Cluster, Organiser(), &s.Listing)
	for member := range s.Members {
		s.ShareKeys = append(s.ShareKeys, seal.NewKey())
		a.ShareKeys = append(a.ShareKeys, s.ShareKeys[member].Public())
		folder, err := store.Open(memdisk.New(), "folder", 0)
		require.NoError(t, err)
		s.Stores = append(s.Stores, &Store{Store: folder})
	}
	s.Announcement = s.Signed(a)
	return s
}

// Signed is the announcement with every member's signature.
func (s *Sale) Signed(a protocol.Announcement) protocol.Announcement {
	a.Signatures = nil
	for _, m := range s.Members {
		a.Signatures = append(a.Signatures, a.Endorse(m.Key))
	}
	return a
}

// Unsigned is the sale's announcement, with fresh share keys at the given places.
func (s *Sale) Unsigned(replaced ...int) protocol.Announcement {
	a := s.Announcement
	a.Signatures = nil
	a.ShareKeys = slices.Clone(a.ShareKeys)
	for _, place := range replaced {
		a.ShareKeys[place] = seal.NewKey().Public()
	}
	return a
}

// Keys are the share keys that the member holds.
func (s *Sale) Keys(member int) (keys []bidtable.ShareKey) {
	for _, place := range s.Cluster.HeldBy(member, s.Announcement.Proposal) {
		keys = append(keys, bidtable.ShareKey{Key: s.ShareKeys[place], Index: place})
	}
	return keys
}

// Create returns the member's ledger just after the upload.
func (s *Sale) Create(member int, rules ledger.Rules) *ledger.Ledger {
	me := s.Members[member].Member
	l, err := ledger.Create(me, s.Stores[member], rules, s.Announcement.Proposal, &s.Listing, s.Encoded)
	require.NoError(s.t, err)
	return l
}

// Open returns the member's ledger with the auction open, and a receipt for each envelope.
func (s *Sale) Open(member int, rules ledger.Rules, envelopes ...*bidtable.Envelope) *ledger.Ledger {
	l := s.Create(member, rules)
	require.NoError(s.t, l.HoldKeys(s.Unsigned(), s.Keys(member)))
	require.NoError(s.t, l.Endorse(s.Unsigned()))
	require.NoError(s.t, l.Publish(s.Announcement))
	for _, e := range envelopes {
		own := bidtable.New(e.Participant, e.Envelope) // which will hold this member's pads
		require.NoError(s.t, l.Keep(ledger.Direct, []*bidtable.Envelope{own}))
	}
	return l
}

// Closed is [Sale.Open], followed by the organiser's close.
func (s *Sale) Closed(member int, rules ledger.Rules, envelopes ...*bidtable.Envelope) *ledger.Ledger {
	l := s.Open(member, rules, envelopes...)
	require.NoError(s.t, l.Obey(s.Order(protocol.Close)))
	return l
}

// Reload returns the ledger that a restart would make.
func (s *Sale) Reload(member int, rules ledger.Rules) *ledger.Ledger {
	found, err := repair.Folder{Store: s.Stores[member].Store, Cluster: s.Cluster}.Examine(ID)
	require.NoError(s.t, err)
	require.Empty(s.t, found.Problem())
	return ledger.Load(s.Members[member].Member, s.Stores[member], rules, found.Record, found.Table)
}

// Bid seals an entry's price.
func (s *Sale) Bid(entry int, sequence uint64) *bidtable.Envelope {
	e, err := s.Announcement.Seal(bidder(entry), sequence, s.Prices[entry])
	require.NoError(s.t, err)
	return bidtable.New(uint32(entry), e)
}

// Bids has one for every entry.
func (s *Sale) Bids() (bids bidtable.Set) {
	for entry := range s.Participants {
		bids = append(bids, s.Bid(entry, 1))
	}
	return bids
}

// Set puts envelopes in their slots.
func (s *Sale) Set(envelopes ...*bidtable.Envelope) bidtable.Set {
	set := make(bidtable.Set, len(s.Participants))
	for _, e := range envelopes {
		set[e.Participant] = e
	}
	return set
}

// Order is the organiser's.
func (s *Sale) Order(action protocol.Action) protocol.Order {
	return protocol.NewOrder(Organiser(), s.Announcement.Proposal, action)
}

// Decision is the votes with which the first three of four nodes decide on a value.
func (s *Sale) Decision(value tendermint.Value) (votes []tendermint.Message) {
	group := s.Cluster.Agreement(s.Announcement.Proposal.Digest())
	for _, m := range s.Members[:tendermint.Quorum] {
		vote := tendermint.Message{Step: tendermint.Precommit, Value: value, ValidRound: -1, Sender: m.Self}
		votes = append(votes, group.Sign(m.Key, vote))
	}
	return votes
}

// RequireOutcome checks that the member has stored a certified outcome, which is what the
// mechanism gives in the clear when all have bid.
func (s *Sale) RequireOutcome(member int) {
	encoded, _, err := s.Stores[member].Outcome(ID, 0, protocol.MaxListingBytes)
	require.NoError(s.t, err)
	outcome, err := protocol.DecodeOutcome(encoded)
	require.NoError(s.t, err)
	require.NoError(s.t, outcome.Verify(s.Cluster))

	lineup, err := s.Lineup(nil, outcome.Proof.Beacon)
	require.NoError(s.t, err)
	coins := make([]byte, lineup.Plan.CoinBytes())
	for _, key := range s.ShareKeys {
		subtle.XORBytes(coins, coins, key.Coins(outcome.Proof.Envelopes, len(coins)))
	}
	result, err := lineup.Plan.Run(lineup.Bids(s.Prices), coins)
	require.NoError(s.t, err)
	want := lineup.Outcome(result)
	want.Notes = outcome.Notes
	require.Equal(s.t, want, outcome.Outcome)
}

// Pass lets the time pass, and all that it sets off come to rest.
func Pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// A Store is a folder in memory that changes nothing while Full is set.
type Store struct {
	*store.Store
	Full atomic.Bool
}

var errFull = errors.New("no space left")

// Write implements [ledger.Store].
func (s *Store) Write(id string, c store.Change) error {
	if s.Full.Load() {
		return errFull
	}
	return s.Store.Write(id, c)
}

// PutSecrets implements [ledger.Store].
func (s *Store) PutSecrets(id string, secrets store.Secrets) error {
	if s.Full.Load() {
		return errFull
	}
	return s.Store.PutSecrets(id, secrets)
}

// DeleteSecrets implements [ledger.Store].
func (s *Store) DeleteSecrets(id string) error {
	if s.Full.Load() {
		return errFull
	}
	return s.Store.DeleteSecrets(id)
}
