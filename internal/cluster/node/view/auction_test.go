package view_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/view"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/membertest"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc"
)

type fakeAttempts struct {
	waiting  string
	progress secure.Progress
}

func (a fakeAttempts) Waiting(ledger.Contents) string { return a.waiting }

func (a fakeAttempts) Progress() (clearing.Progress, *clearing.Run) {
	return clearing.Progress{Progress: a.progress}, nil
}

func contents(state protocol.State) ledger.Contents {
	d := protocoltest.Load()
	d.Announcement.Proposal.Terms.ClosesAt = 0
	c := ledger.Contents{Auction: store.Auction{Announcement: d.Announcement, State: state}, ClosedAt: time.Now()}
	if !state.Final() {
		c.Table = bidtable.NewTable(&market.Listing{})
	}
	return c
}

func TestAStatusSaysWhatHoldsAnAuctionUp(t *testing.T) {
	sorting := secure.Progress{Phase: "sorting", Cost: mpc.Cost{Ands: 1}}
	counted := sorting
	counted.TotalAnds = 4
	for name, c := range map[string]struct {
		state    protocol.State
		attempts fakeAttempts
		after    time.Duration
		fullDisk bool
		want     string
	}{
		"open for long":     {state: protocol.Open, after: time.Hour},
		"a reason":          {state: protocol.Closed, attempts: fakeAttempts{"waiting\nfor bob", sorting}, want: "waiting for bob"},
		"a phase":           {state: protocol.Drawing, attempts: fakeAttempts{"", sorting}, want: "sorting"},
		"a counted circuit": {state: protocol.Drawing, attempts: fakeAttempts{"", counted}, want: "sorting, 25% done"},
		"a full disk":       {state: protocol.Open, fullDisk: true, want: protocol.ErrStorage.Error()},
		"over":              {state: protocol.Cleared, after: time.Hour, fullDisk: true},
		"no known cause": {
			state: protocol.Closed, after: 3 * time.Minute,
			want: "no outcome 3 min after the close: no attempt is under way here",
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				me := membertest.New(t, protocoltest.Load().Cluster)[alice]
				held := contents(c.state)
				time.Sleep(c.after)
				if c.fullDisk {
					require.Error(t, me.DiskFailed(me.Log, protocol.ErrStorage))
				}
				require.Equal(t, c.want, view.Status(me.Member, held, c.attempts).Waiting)
			})
		})
	}
}

func TestAWaitCountsFromTheDeadlineEvenIfTheCloseIsNotStored(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		me := membertest.New(t, protocoltest.Load().Cluster)[alice]
		held := contents(protocol.Open)
		held.Announcement.Proposal.Terms.ClosesAt = time.Now().Add(time.Minute).Unix()
		require.Zero(t, view.Of(me.Member, held, fakeAttempts{}).Waited)
		time.Sleep(time.Hour)
		require.Equal(t, 59*time.Minute, view.Of(me.Member, held, fakeAttempts{}).Waited)
	})
}

func TestAnAnnouncementIsShownOnlyOnceAllHaveSignedIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		me := membertest.New(t, protocoltest.Load().Cluster)[alice]
		held := contents(protocol.Open)
		require.Equal(t, held.Announcement, view.Status(me.Member, held, fakeAttempts{}).Announcement)
		held.Announcement.Signatures = nil
		proposal := protocol.Announcement{Proposal: held.Announcement.Proposal}
		require.Equal(t, proposal, view.Status(me.Member, held, fakeAttempts{}).Announcement)
	})
}
