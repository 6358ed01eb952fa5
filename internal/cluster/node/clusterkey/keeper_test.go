package clusterkey_test

import (
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/membertest"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc/quorum"
)

const (
	alice = iota
	bob
	carol
)

// A holder is a keeper, with its store, its peers and its gate as the test sets them.
type holder struct {
	*membertest.Member
	keeper *clusterkey.Keeper

	mu         sync.Mutex
	stored     store.ThresholdKey
	refuses    func(store.ThresholdKey) bool // the writes that fail
	absent     []string
	succession *protocol.Succession
	tooEarly   error
}

func (h *holder) set(change func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	change()
}

func (h *holder) Dir() string { return "folder" }

func (h *holder) ThresholdKey() (key store.ThresholdKey, _ error) {
	h.set(func() { key = h.stored })
	return key, nil
}

func (h *holder) PutThresholdKey(key store.ThresholdKey) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.refuses != nil && h.refuses(key) {
		return errors.New("no space left")
	}
	h.stored = key
	return nil
}

func (h *holder) Absent() (problems []string) {
	h.set(func() { problems = h.absent })
	return problems
}

func (h *holder) Agreed() (s *protocol.Succession, err error) {
	h.set(func() { s, err = h.succession, h.tooEarly })
	return s, err
}

func (h *holder) Advice() string { return "Ask the others" }

// reload is the keeper that a restart would make, which runs no attempt.
func (h *holder) reload(t *testing.T) *clusterkey.Keeper {
	k, err := clusterkey.Load(h.Member.Member, h, h, h)
	require.NoError(t, err)
	return k
}

func (h *holder) key(t *testing.T) *clusterkey.Key {
	key, err := h.keeper.Get()
	require.NoError(t, err, h.keeper.Waiting())
	return key
}

func newHolders(t *testing.T, c protocol.Cluster) (holders []*holder) {
	for _, m := range membertest.New(t, c) {
		holders = append(holders, &holder{Member: m})
	}
	return holders
}

func run(t *testing.T, holders []*holder) {
	for _, h := range holders {
		h.keeper = h.reload(t)
		wire.Invite.HandleMembers(h.Server, func(r *wire.Request, inv wire.Invitation) (wire.None, error) {
			return wire.None{}, h.keeper.Runner.Invite(r, inv)
		})
		wire.Join.HandleMembers(h.Server, func(r *wire.Request, inv wire.Invitation) (wire.None, error) {
			return wire.None{}, h.keeper.Runner.Join(r, inv)
		})
		h.Serve()
	}
	for _, h := range holders {
		go h.keeper.Run()
	}
	pass(time.Second)
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func requireNoKey(t *testing.T, holders ...*holder) {
	for _, h := range holders {
		_, err := h.keeper.Get()
		require.ErrorIs(t, err, protocol.ErrNoKey)
	}
}

func signed(key store.ThresholdKey) bool { return len(key.Statement.Signatures) > 0 }

func TestAMajoritySignsWithTheKeyAndARestartKeepsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		holders := newHolders(t, protocoltest.Load().Cluster)
		run(t, holders)
		statement := holders[alice].key(t).Statement
		public, err := statement.Verify(holders[alice].Cluster)
		require.NoError(t, err)

		message, partials := []byte("outcome"), make([][]byte, len(holders))
		for _, h := range holders[bob:] {
			_, err = public.Recover(quorum.Certificate, message, partials)
			require.Error(t, err, "from fewer than a majority")
			key, err := h.reload(t).Get()
			require.NoError(t, err)
			require.Equal(t, statement, key.Statement)
			partials[h.Self] = key.Share.Sign(quorum.Certificate, message)
		}
		_, err = public.Recover(quorum.Certificate, message, partials)
		require.NoError(t, err)

		require.Empty(t, holders[bob].keeper.Waiting())
		require.ErrorContains(t, holders[bob].keeper.Admit(wire.Invitation{Parties: []int{0, 1, 2}}), "already made")

		holders[bob].stored = holders[carol].stored
		_, err = clusterkey.Load(holders[bob].Member.Member, holders[bob], holders[bob], holders[bob])
		require.ErrorContains(t, err, "is not that of bob")
	})
}

func TestNoKeyIsMadeUntilEveryShareIsStored(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		holders := newHolders(t, protocoltest.Load().Cluster)
		holders[carol].refuses = func(store.ThresholdKey) bool { return true }
		run(t, holders)
		requireNoKey(t, holders...)
		require.Contains(t, holders[carol].keeper.Waiting(), protocol.ErrStorage.Error())
		require.Contains(t, holders[alice].keeper.Waiting(), "sign for the key")

		holders[carol].set(func() { holders[carol].refuses = nil })
		pass(time.Minute)
		require.Equal(t, holders[alice].key(t).Statement, holders[carol].key(t).Statement)
	})
}

func TestANodeThatSignedAndThenFailedKeepsTheMatchingShare(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		holders := newHolders(t, protocoltest.Load().Cluster)
		leader := holders[alice]
		leader.refuses = signed
		run(t, holders)
		pass(time.Minute) // in which it leads in vain
		requireNoKey(t, leader)
		statement := holders[bob].key(t).Statement

		leader.set(func() { leader.refuses = nil })
		restarted := leader.reload(t)
		short := statement
		short.Signatures = slices.Clone(statement.Signatures)
		short.Signatures[carol] = nil
		require.Error(t, restarted.Adopt(short))
		require.False(t, restarted.HasKey())

		require.NoError(t, restarted.Adopt(statement))
		<-restarted.Made()
		key, err := restarted.Get()
		require.NoError(t, err)
		require.Equal(t, []byte(statement.Polynomial), key.Share.Public().Bytes())
	})
}

func TestANodeWithoutTheShareOfAMadeKeySaysSoAndMakesNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHolders(t, protocoltest.Load().Cluster)[alice]
		k := h.reload(t)
		for range 2 {
			require.ErrorContains(t, k.Adopt(protocoltest.Load().Outcome.Proof.Key), "has lost its share")
		}
		require.Equal(t, 1, h.Logged("has lost its share"))
		require.Contains(t, k.Waiting(), store.RestoreCost)
		_, leads := k.Invitation()
		require.False(t, leads)
	})
}

func TestTheFirstNodeLeadsOnceAllAreUpAndTheGateIsOpen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		holders := newHolders(t, protocoltest.Load().Cluster)
		h := holders[alice]
		h.absent, h.tooEarly = []string{"cannot reach carol"}, protocol.ErrNotEndorsed
		run(t, holders)
		require.Equal(t, "waiting for its peers: cannot reach carol. Ask the others", h.keeper.Waiting())
		require.ErrorContains(t, holders[bob].keeper.Admit(wire.Invitation{Parties: []int{0, 1}}), "takes every node")

		h.set(func() { h.absent = nil })
		h.keeper.PeerReturned()
		pass(time.Minute)
		require.Contains(t, h.keeper.Waiting(), protocol.ErrNotEndorsed.Error())
		requireNoKey(t, holders...)

		h.set(func() { h.tooEarly = nil })
		h.keeper.PeerReturned()
		pass(0)
		require.True(t, h.keeper.HasKey())
	})
}

func TestASuccessorsKeyNamesTheHistoryOnWhichAllAgree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := protocoltest.Successor()
		agreed := c.Record.Succession
		holders := newHolders(t, c)
		for _, h := range holders {
			h.succession = &agreed
			h.stored = store.ThresholdKey{Cluster: c.Ancestor(0), Statement: protocoltest.Load().Outcome.Proof.Key}
		}
		newcomer := holders[2]
		newcomer.succession = &protocol.Succession{Endorsements: agreed.Endorsements, History: agreed.History[1:]}
		run(t, holders)
		requireNoKey(t, holders...) // not the predecessor's either
		require.Contains(t, holders[alice].keeper.Waiting(), "dave has another list of the earlier auctions")

		newcomer.set(func() { newcomer.succession = &agreed })
		pass(time.Minute)
		key := newcomer.key(t)
		require.NoError(t, protocol.Record{Succession: *key.Succession, Key: key.Statement}.Verify(c))
	})
}
