package wire

import (
	"fmt"
	"net/netip"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

func TestWaitersLeaveStreamsForABid(t *testing.T) {
	node, c := pair(t)
	s := NewServer(c.cluster)
	var arrived, waiters sync.WaitGroup
	release := make(chan struct{})
	Lookup.Handle(s, func(r *Request, _ LookupRequest) (LookupAnswer, error) {
		wait := r.MayWait()
		if arrived.Done(); wait {
			<-release
		}
		return LookupAnswer{}, nil
	})
	Submit.Handle(s, func(*Request, Submission) (protocol.Hex, error) { return nil, nil })
	s.Serve(t.Context(), node)

	// More waiters than the node allows streams. Each keeps its own for the next
	// call, as a released bidder does.
	callers := make([]*Caller, 600)
	answers := make(chan error, len(callers))
	for i := range callers {
		callers[i] = NewCaller(c.host, c.cluster, c.timeout)
		arrived.Add(1)
		waiters.Go(func() {
			_, err := Lookup.Do(t.Context(), callers[i], 0, LookupRequest{Wait: true})
			answers <- err
		})
		if arrived.Wait(); i >= maxWaitersPerKey {
			require.NoError(t, <-answers)
			_ = callers[i].pools[0].idle[0].Close() // its end counts against this host, which all callers here share
		}
	}
	_, err := Submit.Do(t.Context(), c, 0, Submission{})
	require.NoError(t, err)
	close(release)
	waiters.Wait()
}

func TestAWaiterWithoutASeatLosesItsStreamAndAsksAgain(t *testing.T) {
	node, c := pair(t)
	s := NewServer(c.cluster)
	s.waiters.taken = maxWaiters
	Lookup.Handle(s, func(r *Request, _ LookupRequest) (LookupAnswer, error) {
		return LookupAnswer{Status: AuctionStatus{Halted: r.MayWait()}}, nil
	})
	s.Serve(t.Context(), node)
	for range 2 {
		answer, err := Lookup.Do(t.Context(), c, 0, LookupRequest{Wait: true})
		require.NoError(t, err)
		require.False(t, answer.Status.Halted)
		_, err = c.pools[0].idle[0].Read(make([]byte, 1))
		require.EqualError(t, err, "EOF")
	}
}

func TestSeatsAreLimitedBySiteAndInAll(t *testing.T) {
	var room waitingRoom
	var seated []*Request
	fill := func(site func(i int) string) (n int) {
		for ; ; n++ {
			r := &Request{seat: seat{room: &room, who: market.Key{byte(n), byte(n >> 8)}, site: netip.MustParsePrefix(site(n))}}
			if !r.MayWait() {
				return n
			}
			seated = append(seated, r)
		}
	}
	require.Equal(t, maxWaitersPerSite, fill(func(int) string { return "198.51.100.7/32" }))
	require.Equal(t, maxWaiters-maxWaitersPerSite, fill(func(i int) string { return fmt.Sprintf("2001:db8:%x::/56", i) }))
	for _, r := range seated {
		require.True(t, r.MayWait(), "a seat is kept")
		r.seat.leave()
	}
	require.Equal(t, []int{0, 0, 0}, []int{room.taken, len(room.byKey), len(room.bySite)})
}
