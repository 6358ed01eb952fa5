package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/ui/cli"
)

func TestThePageIsAtTheFirstLineUntilTheProgramStops(t *testing.T) {
	dir := t.TempDir()
	c, err := startCluster(t.Context(), dir)
	require.NoError(t, err)
	defer func() { require.NoError(t, c.Close()) }()
	require.NoError(t, openAuction(t.Context(), c, dir, "spring"))
	t.Chdir(dir)

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	root, status := rootCommand(), make(chan int, 1)
	output, out := io.Pipe()
	root.SetArgs([]string{"page", "--cluster", "cluster.toml", "--key", "north.key", "--no-browser"})
	root.SetOut(out)
	root.SetErr(io.Discard)
	go func() {
		status <- cli.Run(ctx, root)
		_ = out.Close() // a pipe always closes
	}()
	address, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(t, err)
	response, err := http.Get(strings.TrimSpace(address))
	require.NoError(t, err)
	page, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	require.Contains(t, string(page), "auctions/spring")
	stop()
	require.Zero(t, <-status)
}
