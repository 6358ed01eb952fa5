package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"golang.org/x/net/netutil"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/ui/board"
	"auctioneer/internal/ui/cli"
)

const (
	// maxVisitors bounds HTTP connections, which share the node's file descriptors.
	maxVisitors = 512
	// shutdownGrace is how long a stopping node lets answers finish.
	shutdownGrace = 2 * time.Second
)

func listenHTTP(addr string) (net.Listener, error) {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("--http: %w; give a free address of this host, such as 127.0.0.1:8080", err)
	}
	return listener, nil
}

// serveHTTP serves the board, the health check and the metrics until stop is
// called. The node carries on should the server fail later.
func serveHTTP(listener net.Listener, n *node.Node, log *slog.Logger) (stop func()) {
	mux := http.NewServeMux()
	mux.Handle("/", board.New(n, log))
	mux.Handle("GET /healthz", healthHandler(n))
	mux.Handle("GET /metrics", metricsHandler(n, cli.Version()))
	server := &http.Server{
		Handler:           mux,
		ReadHeaderTimeout: 5 * time.Second,
		ReadTimeout:       10 * time.Second,
		WriteTimeout:      30 * time.Second,
		IdleTimeout:       15 * time.Second,
		MaxHeaderBytes:    16 << 10,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	log.Info("serving the board", "url", "http://"+listener.Addr().String())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := server.Serve(netutil.LimitListener(listener, maxVisitors)); !errors.Is(err, http.ErrServerClosed) {
			log.Error("the board has stopped", "error", err)
		}
	}()
	return func() {
		ctx, cancel := context.WithTimeout(context.Background(), shutdownGrace)
		defer cancel()
		if server.Shutdown(ctx) != nil {
			_ = server.Close() // cuts off those who are left
		}
		<-done
	}
}
