package ledgertest

import (
	"errors"
	"slices"
	"sync"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
	"auctioneer/mpc/quorum"
)

// thresholdShares has those of one key for each size of cluster, since making one is slow.
var thresholdShares sync.Map

func (s *Sale) thresholdShares() []*quorum.Share {
	if made, found := thresholdShares.Load(len(s.Members)); found {
		return made.([]*quorum.Share)
	}
	shares := make([]*quorum.Share, len(s.Members))
	errs := memlink.Run(s.t.Context(), len(shares), func(link mpc.Link) (err error) {
		shares[link.Self()], err = quorum.Generate(link, []byte(ID))
		return err
	})
	require.NoError(s.t, errors.Join(errs...))
	thresholdShares.Store(len(shares), shares)
	return shares
}

// MakeKey gives the cluster a threshold key, and has the announcement name it. So it comes
// before any ledger or bid. It returns each member's part.
func (s *Sale) MakeKey() []Key {
	shares := s.thresholdShares()
	statement := protocol.KeyStatement{Cluster: s.Cluster.Digest(), Polynomial: shares[0].Public().Bytes()}
	for _, m := range s.Members {
		statement.Signatures = append(statement.Signatures, statement.Endorse(m.Key))
	}
	s.Announcement.Key = statement.Digest()
	s.Announcement = s.Signed(s.Announcement)
	var keys []Key
	for _, share := range shares {
		keys = append(keys, Key{&clusterkey.Key{Share: share, Statement: statement}})
	}
	return keys
}

// Parts are those around a ledger, with fake peers and a real feed. The feed listens to all
// other members, and answers them once this one serves.
func (s *Sale) Parts(l *ledger.Ledger, key Key) (clearing.Parts, *Peers) {
	f := feed.New(l.Me)
	wire.Changes.HandleMembers(s.Members[l.Me.Self].Server, f.Answer)
	for _, peer := range l.Me.Others() {
		go f.Listen(peer, func(wire.Change) {})
	}
	topic := func(t wire.Topic) feed.Topic { return f.Topic(ID, t, func() bool { return true }) }
	l.Shown = topic(wire.NewsTopic).Changed
	peers := &Peers{Ledger: l}
	return clearing.Parts{Ledger: l, Peers: peers, Topic: topic, Key: key}, peers
}

// RouteAttempts has the member give its peers' streams to the runner that find returns.
func (s *Sale) RouteAttempts(member int, find func(wire.Invitation) (*attempt.Runner, error)) {
	type take = func(*attempt.Runner, *wire.Request, wire.Invitation) error
	route := func(call wire.Call[wire.Invitation, wire.None], take take) {
		call.HandleMembers(s.Members[member].Server, func(r *wire.Request, inv wire.Invitation) (wire.None, error) {
			runner, err := find(inv)
			if err != nil {
				return wire.None{}, err
			}
			return wire.None{}, take(runner, r, inv)
		})
	}
	route(wire.Invite, (*attempt.Runner).Invite)
	route(wire.Join, (*attempt.Runner).Join)
}

// Meet has the parties play one attempt, with no runner, and returns each one's error.
func (s *Sale) Meet(parties []int, play func(member int, session *attempt.Session) error) []error {
	var names []string
	for _, member := range parties {
		names = append(names, s.Cluster.Members[member].Name)
	}
	name := attempt.NewNonce()
	return memlink.Run(s.t.Context(), len(parties), func(link mpc.Link) error {
		inv := wire.Invitation{Auction: ID, Parties: slices.Clone(parties)}
		session := &attempt.Session{Meter: &mpc.Meter{Link: link}, Invitation: inv, Names: names, Name: name}
		return play(parties[link.Self()], session)
	})
}

// ErrHungUp is what a link from [HangUpAt] fails with.
var ErrHungUp = errors.New("the test hangs up")

// HangUpAt makes the session's link fail before it sends anything at the step.
func HangUpAt(session *attempt.Session, step mpc.Step) { session.Link = cutLink{session.Link, step} }

type cutLink struct {
	mpc.Link
	at mpc.Step
}

func (l cutLink) Send(to int, step mpc.Step, msg []byte) error {
	if step == l.at {
		return ErrHungUp
	}
	return l.Link.Send(to, step, msg)
}
