package board

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/ui/sitemap"
)

// largeSize is how many take part in a large auction. The slow suite has the most that may.
var largeSize = ddsm.MaxParticipants / 10

func TestALargeAuctionStaysUsable(t *testing.T) {
	sellers := largeSize / 5
	lastBuyer, lastPage := fmt.Sprint("b", largeSize-sellers), largeSize/apiRows
	s := new(fakeSource)
	s.show(largeOutcome(t, "a", largeSize-sellers, sellers))
	h := s.board()
	var visitors sync.WaitGroup
	for range 4 {
		visitors.Go(func() { get(h, "/api/v1/auctions/a") })
	}
	visitors.Wait()

	page := body(t, h, "/auctions/a")
	require.Less(t, len(page), 400<<10)
	require.Len(t, looksOn(t, h, "/auctions/a"), maxMarks)
	require.Equal(t, pageRows, strings.Count(page, `<th scope="row">`))
	require.Contains(t, page, "a sample of 1500 buyers")
	require.Equal(t, sitemap.Channel, looksOn(t, h, "/auctions/a?q="+lastBuyer)[lastBuyer].Mark)
	require.Contains(t, body(t, h, "/auctions/a?q=b&page=2"), `href="?page=3&amp;q=b#winners"`)
	require.Len(t, winnerIDs(t, h, fmt.Sprint("/api/v1/auctions/a/winners?page=", lastPage)), apiRows)
	require.Empty(t, winnerIDs(t, h, fmt.Sprint("/api/v1/auctions/a/winners?page=", lastPage+1)))
	require.Equal(t, 1+largeSize, strings.Count(body(t, h, "/api/v1/auctions/a/winners.csv"), "\n"))
	require.EqualValues(t, 1, s.reads.Load())

	started, release := make(chan struct{}), make(chan struct{})
	for range largeDownloads {
		visitors.Go(func() {
			h.ServeHTTP(stalled{httptest.NewRecorder(), started, release}, httptest.NewRequest(http.MethodGet, "/api/v1/auctions/a/outcome.json", nil))
		})
		<-started
	}
	require.Equal(t, http.StatusServiceUnavailable, get(h, "/api/v1/auctions/a/outcome.json").Code)
	require.Equal(t, http.StatusOK, get(h, "/auctions/a").Code)
	close(release)
	visitors.Wait()
	require.Equal(t, http.StatusOK, get(h, "/api/v1/auctions/a/outcome.json").Code)
}

// stalled is a visitor who reads nothing, and then leaves.
type stalled struct {
	http.ResponseWriter
	started, release chan struct{}
}

func (s stalled) Write([]byte) (int, error) {
	s.started <- struct{}{}
	<-s.release
	return 0, http.ErrAbortHandler
}

func TestPagesListEveryAuctionOnce(t *testing.T) {
	s := new(fakeSource)
	for i := range 2 * pageRows {
		s.add(fmt.Sprint("old", i), protocol.Cancelled)
	}
	s.add("running", protocol.Open)
	require.Contains(t, body(t, s.board(), "/"), "running", "the unfinished come first")
	all := body(t, s.board(), "/") + body(t, s.board(), "/?page=2") + body(t, s.board(), "/?page=3")
	for _, a := range s.auctions {
		require.Equal(t, 1, strings.Count(all, `"/auctions/`+a.Terms.ID+`"`))
	}
}

func TestCacheDropsTheLeastUsed(t *testing.T) {
	s := new(fakeSource)
	for _, id := range []string{"a", "b", "c"} {
		s.show(smallOutcome(id))
	}
	one, err := newResult(smallOutcome("a"))
	require.NoError(t, err)
	c := newCache((&board{source: s}).makeResult, 2*one.size())
	var reads []int64
	for _, id := range []string{"a", "b", "a", "c", "a", "b"} {
		r, err := c.get(t.Context(), id)
		require.NoError(t, err)
		require.Equal(t, id, r.Terms.ID)
		reads = append(reads, s.reads.Load())
	}
	require.Equal(t, []int64{1, 2, 2, 3, 3, 4}, reads)
}

func BenchmarkLargestAuction(b *testing.B) {
	s := new(fakeSource)
	s.show(largeOutcome(b, "a", ddsm.MaxParticipants*4/5, ddsm.MaxParticipants/5))
	b.Run("first", func(b *testing.B) {
		for b.Loop() {
			body(b, s.board(), "/auctions/a")
		}
	})
	h := s.board()
	body(b, h, "/auctions/a")
	for name, path := range map[string]string{"page": "/auctions/a", "search": "/auctions/a?q=b12345"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				body(b, h, path)
			}
		})
	}
}
