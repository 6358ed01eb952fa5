package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/files/config"
	"auctioneer/internal/ui/cli"
)

// leastPeerTimeout leaves room for heartbeats.
const leastPeerTimeout = 100 * time.Millisecond

type runFlags struct {
	dir, cluster        string
	http                string
	logFormat, logLevel string
	timing              node.Timing
}

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run --dir FOLDER --cluster FILE",
		Short: "Run a node until it is told to stop",
		Long: `Run a node until SIGINT or SIGTERM. It logs to standard error.

A node may be stopped or killed at any time: it carries on from its folder.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	dirFlag(cmd, &flags.dir)
	f := cmd.Flags()
	f.StringVar(&flags.cluster, "cluster", "", "the cluster `file`")
	f.StringVar(&flags.http, "http", "", "serve the public board, /healthz and /metrics on this `address`, such as 127.0.0.1:8080")
	f.StringVar(&flags.logFormat, "log-format", "text", "text or json")
	f.StringVar(&flags.logLevel, "log-level", "info", "debug, info, warn or error")
	f.DurationVar(&flags.timing.Silence, "peer-timeout", 15*time.Second, "how long a peer may be silent; use the same on every node")
	f.DurationVar(&flags.timing.Patience, "step-timeout", 10*time.Minute, "how long a live peer may take over one step of a computation")
	cli.Require(cmd, "cluster")
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command) error {
	log, err := f.logger(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	if f.timing.Silence < leastPeerTimeout || f.timing.Patience < f.timing.Silence {
		return fmt.Errorf("--peer-timeout must be at least %v, and --step-timeout at least as long", leastPeerTimeout)
	}
	folder, err := config.ReadFolder(f.dir)
	if err != nil {
		return err
	}
	if path := filepath.Join(f.dir, config.KeyName); config.Exposed(path) {
		log.Warn("other users can read the node's key: run chmod 600 on it", "file", path)
	}
	cluster, err := config.ReadCluster(f.cluster)
	if err != nil {
		return err
	}
	var listener net.Listener
	if f.http != "" {
		if listener, err = listenHTTP(f.http); err != nil {
			return err
		}
		defer listener.Close() //nolint:errcheck // the server has closed it, unless the node did not start
	}
	n, err := node.Start(node.Config{Dir: f.dir, Key: folder.Key, Listen: folder.Listen, Cluster: cluster, Log: log, Timing: f.timing})
	if err != nil {
		return err
	}
	serve(cmd.Context(), listener, n, log)
	return n.Close()
}

// serve returns when the node is to stop. The listener is nil without --http.
func serve(ctx context.Context, listener net.Listener, n *node.Node, log *slog.Logger) {
	if listener != nil {
		stop := serveHTTP(listener, n, log)
		defer stop()
	}
	<-ctx.Done()
	log.Info("stopping", "name", n.Health().Name, "cause", context.Cause(ctx))
}

func (f *runFlags) logger(w io.Writer) (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(f.logLevel)) != nil {
		return nil, fmt.Errorf("--log-level must be debug, info, warn or error, not %q", f.logLevel)
	}
	options := &slog.HandlerOptions{Level: level}
	switch strings.ToLower(f.logFormat) {
	case "text":
		return slog.New(slog.NewTextHandler(w, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(w, options)), nil
	}
	return nil, fmt.Errorf("--log-format must be text or json, not %q", f.logFormat)
}
