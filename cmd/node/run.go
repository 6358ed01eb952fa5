package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/files/config"
	"auctioneer/internal/ui/cli"
)

const (
	// leastPeerTimeout leaves room for heartbeats.
	leastPeerTimeout = 100 * time.Millisecond
	// listenAgain is the pause under --wait-for-address.
	listenAgain = 2 * time.Second
)

type runFlags struct {
	dir, cluster        string
	http                string
	logFormat, logLevel string
	timing              node.Timing
	waitForAddress      bool
	succession          successionFlags
}

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run --dir FOLDER --cluster FILE",
		Short: "Run a node until it is told to stop",
		Long: `Run a node until SIGINT or SIGTERM. It logs to standard error.

A node may be stopped or killed at any time: it carries on from its folder.
It exits with status 1 if the folder is too damaged for that.

Running on a file made with "cluster --succeeds" endorses that succession. The node
first fetches the end of any auction that it has missed, from the peers on that file.
If it then waits for a node that is lost, "ddsm-node status" says how to go on.`,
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
	f.BoolVar(&flags.waitForAddress, "wait-for-address", false, "keep trying if an address to listen on is busy or not yet assigned")
	flags.succession.register(cmd)
	cli.Require(cmd, "cluster")
	return cmd
}

// run can outwait a busy address, so that a service manager may take any exit with
// status 1 as one that a restart would not cure.
func (f *runFlags) run(cmd *cobra.Command) error {
	log, err := f.logger(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	for {
		err := f.runOnce(cmd, log)
		if op, ok := errors.AsType[*net.OpError](err); !f.waitForAddress || !ok || op.Op != "listen" {
			return err
		}
		log.Error("cannot listen yet, and will try again", "error", err)
		if !wire.Pause(cmd.Context(), listenAgain) {
			return nil
		}
	}
}

func (f *runFlags) runOnce(cmd *cobra.Command, log *slog.Logger) error {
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
	via, err := f.succession.fingerprints()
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
	n, err := node.Start(node.Config{
		Dir: f.dir, Key: folder.Key, Listen: folder.Listen, Cluster: cluster, Log: log, Timing: f.timing, Abandon: f.succession.abandon, Via: via,
	})
	if err != nil {
		return err
	}
	if err := serve(cmd.Context(), listener, n, log); err != nil {
		return err // without Close, which could wait for ever on a broken database
	}
	return n.Close()
}

// serve returns when the node is to stop. The listener is nil without --http.
func serve(ctx context.Context, listener net.Listener, n *node.Node, log *slog.Logger) error {
	if listener != nil {
		stop := serveHTTP(listener, n, log)
		defer stop()
	}
	select {
	case err := <-n.Failed():
		return err
	case <-ctx.Done():
	}
	log.Info("stopping", "name", n.Health().Name, "cause", context.Cause(ctx))
	return nil
}

func (f *runFlags) logger(w io.Writer) (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(f.logLevel)) != nil {
		return nil, fmt.Errorf("--log-level must be debug, info, warn or error, not %q", f.logLevel)
	}
	options := &slog.HandlerOptions{Level: level}
	switch strings.ToLower(f.logFormat) {
	case "text":
		return slog.New(spareWarnings(slog.NewTextHandler(w, options))), nil
	case "json":
		return slog.New(spareWarnings(slog.NewJSONHandler(w, options))), nil
	}
	return nil, fmt.Errorf("--log-format must be text or json, not %q", f.logFormat)
}
