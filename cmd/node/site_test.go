//go:build unix

package main

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/config"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

const (
	alice, bob, carol, dave = 0, 1, 2, 3
	auctionID               = "spring"
	// patience bounds a test that has gone wrong.
	patience = 2 * time.Minute
)

// A site is a cluster of real processes, with one small auction.
type site struct {
	t       *testing.T
	ctx     context.Context
	dir     string
	cluster protocol.Cluster
	client  *remote.Client
	nodes   []*process

	organiser ed25519.PrivateKey
	market    *market.Market
	keys      []ed25519.PrivateKey
	envelopes []protocol.Envelope // once it is open
}

// newSite sets the folders of three nodes up, and starts nothing.
func newSite(t *testing.T) *site { return newSiteOf(t, "alice", "bob", "carol") }

func newSiteOf(t *testing.T, names ...string) *site {
	s := &site{t: t, dir: t.TempDir(), nodes: make([]*process, len(names)), organiser: loopback.NewKey()}
	s.cluster = protocol.Cluster{Organiser: protocol.KeyOf(s.organiser), Engines: []market.Engine{market.Replicated}}
	for _, name := range names {
		card, err := config.Init(filepath.Join(s.dir, name), name, []string{freeAddr()}, nil)
		require.NoError(t, err)
		s.cluster.Members = append(s.cluster.Members, card)
	}
	var err error
	s.market, err = synthetic.Generate(market.PaperTerms(auctionID), 12, 4, 1)
	require.NoError(t, err)
	for i := range s.market.Participants {
		s.keys = append(s.keys, loopback.NewKey())
		s.market.Participants[i].Key = protocol.KeyOf(s.keys[i])
	}
	s.connect()
	return s
}

// twin makes a stopped site with those files, on other ports.
func (s *site) twin(t *testing.T, files fs.FS) *site {
	twin := *s
	twin.t, twin.dir, twin.nodes, twin.cluster.Members = t, t.TempDir(), make([]*process, len(s.nodes)), nil
	require.NoError(t, os.CopyFS(twin.dir, files))
	for i, m := range s.cluster.Members {
		m.Addrs = []string{freeAddr()}
		twin.cluster.Members = append(twin.cluster.Members, m)
		require.NoError(t, os.WriteFile(filepath.Join(twin.folder(i), config.SettingsName), fmt.Appendf(nil, "version = 1\nlisten = %q\n", m.Addrs[0]), 0o600))
	}
	twin.connect()
	return &twin
}

func (s *site) connect() {
	require.NoError(s.t, config.WriteCluster(s.clusterFile(), s.cluster))
	var err error
	s.client, err = remote.New(s.cluster, remote.Options{})
	require.NoError(s.t, err)
	var cancel context.CancelFunc
	s.ctx, cancel = context.WithTimeout(s.t.Context(), patience)
	s.t.Cleanup(func() {
		cancel()
		require.NoError(s.t, s.client.Close())
	})
}

func (s *site) name(member int) string   { return s.cluster.Members[member].Name }
func (s *site) folder(member int) string { return filepath.Join(s.dir, s.name(member)) }
func (s *site) clusterFile() string      { return filepath.Join(s.dir, "cluster.toml") }

// command runs ddsm-node to its end.
func (s *site) command(args ...string) (string, error) {
	out, err := exec.CommandContext(s.ctx, "ddsm-node", args...).CombinedOutput()
	return string(out), err
}

func (s *site) start(members ...int) {
	for _, member := range members {
		s.launch(member, nil)
	}
}

// trip is the environment in which a node sends itself the signal at the step.
func trip(step node.Step, signal syscall.Signal) []string {
	return []string{fmt.Sprint(stepVariable, "=", step), fmt.Sprint(signalVariable, "=", int(signal))}
}

func (s *site) launch(member int, env []string, flags ...string) {
	args := []string{"run", "--dir", s.folder(member), "--cluster", s.clusterFile(), "--log-format", "json", "--log-level", "debug"}
	p := &process{site: s, cmd: exec.Command("ddsm-node", append(args, flags...)...), exited: make(chan struct{}), grew: make(chan struct{}, 1)}
	p.cmd.Env, p.cmd.Stderr = append(os.Environ(), env...), p
	require.NoError(s.t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // ProcessState has the result
		close(p.exited)
	}()
	s.t.Cleanup(func() {
		_ = p.cmd.Process.Kill()
		<-p.exited
		if s.t.Failed() {
			s.t.Logf("the log of %s:\n%s", s.name(member), p.log.String())
		}
	})
	s.nodes[member] = p
	p.awaitLog("node started")
	require.Eventually(s.t, func() bool { return p.over() || s.answers(member) }, patience, 20*time.Millisecond)
}

// answers counts a refusal as an answer.
func (s *site) answers(member int) bool {
	status := s.client.Status(s.ctx)[member]
	return status.Up || strings.Contains(status.Problem, " has a different cluster file")
}

// stop expects a clean exit on SIGTERM.
func (s *site) stop(members ...int) {
	for _, member := range members {
		require.NoError(s.t, s.nodes[member].cmd.Process.Signal(syscall.SIGTERM))
		require.Zero(s.t, s.nodes[member].awaitExit().ExitStatus())
	}
}

func (s *site) awaitReady() {
	out, err := s.command("status", "--cluster", s.clusterFile(), "--wait", patience.String())
	require.NoError(s.t, err, out)
}

// open opens the auction and seals everyone's price.
func (s *site) open() {
	announcement, err := s.client.OpenAuction(s.ctx, s.organiser, &s.market.Listing)
	require.NoError(s.t, err)
	for i, key := range s.keys {
		envelope, err := announcement.Seal(key, 1, s.market.Prices[i])
		require.NoError(s.t, err)
		s.envelopes = append(s.envelopes, envelope)
	}
}

// bid expects a majority of receipts for each envelope.
func (s *site) bid(envelopes []protocol.Envelope) {
	var bidders errgroup.Group
	for _, envelope := range envelopes {
		bidders.Go(func() error {
			_, err := s.client.Deliver(s.ctx, auctionID, envelope)
			return err
		})
	}
	require.NoError(s.t, bidders.Wait())
}

func (s *site) close() { require.NoError(s.t, s.client.CloseAuction(s.ctx, s.organiser, auctionID)) }

// outcome waits for the verified outcome, in which every bid must have counted.
func (s *site) outcome() *protocol.Outcome {
	outcome, err := s.client.Await(s.ctx, auctionID, nil)
	require.NoError(s.t, err)
	require.Equal(s.t, s.market.Participants, outcome.Roster)
	return outcome
}

// awaitCleared waits until the node itself shows the outcome.
func (s *site) awaitCleared(member int) {
	require.Eventually(s.t, func() bool {
		auction, _ := s.client.Auction(s.ctx, auctionID)
		return slices.ContainsFunc(auction.Nodes, func(r remote.Report) bool { return r.Node == s.name(member) && r.State == protocol.Cleared })
	}, patience, 20*time.Millisecond)
}

// A process is one run of a node.
type process struct {
	site   *site
	cmd    *exec.Cmd
	exited chan struct{}
	grew   chan struct{}

	mu  sync.Mutex
	log bytes.Buffer
}

func (p *process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	select {
	case p.grew <- struct{}{}:
	default:
	}
	return p.log.Write(b)
}

func (p *process) logged(pattern string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return regexp.MustCompile(pattern).Match(p.log.Bytes())
}

func (p *process) awaitLog(pattern string) {
	for !p.logged(pattern) {
		select {
		case <-p.grew:
		case <-p.exited:
			require.True(p.site.t, p.logged(pattern), "the node exited without logging %q", pattern)
		case <-p.site.ctx.Done():
			require.FailNow(p.site.t, "the node never logged "+pattern)
		}
	}
}

func (p *process) over() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *process) awaitExit() syscall.WaitStatus {
	select {
	case <-p.exited:
	case <-p.site.ctx.Done():
		require.FailNow(p.site.t, "the node never exited")
	}
	return p.cmd.ProcessState.Sys().(syscall.WaitStatus)
}

func (p *process) awaitKill() { require.Equal(p.site.t, syscall.SIGKILL, p.awaitExit().Signal()) }
