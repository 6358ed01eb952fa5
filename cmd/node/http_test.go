//go:build unix

package main

import (
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
)

func TestHTTPFollowsANodeFromItsStartToAnOutcome(t *testing.T) {
	s := newSite(t)
	s.launch(alice, nil, "--http", "127.0.0.1:0")
	p := s.nodes[alice]
	p.awaitLog(`"url":"http://[^"]+"`)
	p.mu.Lock()
	addr := regexp.MustCompile(`"url":"http://([^"]+)"`).FindStringSubmatch(p.log.String())[1]
	p.mu.Unlock()
	visit := func(path string, status int) string {
		answer, err := http.Get("http://" + addr + path)
		require.NoError(t, err)
		page, err := io.ReadAll(answer.Body)
		require.NoError(t, err)
		require.NoError(t, answer.Body.Close())
		require.Equal(t, status, answer.StatusCode, path)
		require.NotContains(t, string(page), s.dir, path)
		require.NotContains(t, string(page), "127.0.0.1", path)
		return string(page)
	}

	p.awaitLog("waiting for a peer")
	visit("/healthz", http.StatusServiceUnavailable)
	require.Equal(t, 2, strings.Count(visit("/", http.StatusOK), "unreachable"))
	visit("/api/v1/cluster", http.StatusOK)

	for _, bad := range []string{addr, "8080"} {
		out, err := s.command("run", "--dir", s.folder(bob), "--cluster", s.clusterFile(), "--http", bad)
		require.Error(t, err)
		require.Regexp(t, "ddsm-node: --http: .*"+bad+".* give a free address", out)
		require.NotContains(t, out, "node started")
	}

	s.start(bob, carol)
	s.awaitReady()
	visit("/healthz", http.StatusOK)
	s.open()
	s.bid(s.envelopes)
	require.Contains(t, visit("/metrics", http.StatusOK), `ddsm_auctions{state="open"} 1`)
	visit("/auctions/unknown", http.StatusNotFound)
	s.close()
	certified := s.outcome()
	s.awaitCleared(alice)

	require.Contains(t, visit("/auctions/"+auctionID, http.StatusOK), "16 bids counted")
	downloaded, err := protocol.ParseOutcome([]byte(visit("/api/v1/auctions/"+auctionID+"/outcome.json", http.StatusOK)))
	require.NoError(t, err)
	require.NoError(t, downloaded.Verify(s.cluster))
	require.Equal(t, certified.Digest(), downloaded.Digest())
	s.stop(alice)
}
