package bench

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

// poolsTimeout lets a bid wait for all the others. In a market with pools they all come at
// once, each with a price for every pool, to nodes that share one machine.
const poolsTimeout = 3 * time.Minute

// A Starter makes the command for one node's process, which ends with ctx.
type Starter func(ctx context.Context) *exec.Cmd

// A process is a node, steered through its standard input and output.
type process struct {
	name  string
	cmd   *exec.Cmd
	stdin io.Closer
	to    *gob.Encoder
	from  *gob.Decoder
}

// A cluster is the nodes' processes, with an organiser and bidders in this one.
type cluster struct {
	loopback.Cluster
	dir       string
	processes []process
	delays    []*loopback.Delay
	stop      context.CancelFunc
}

func startCluster(ctx context.Context, start Starter, of Case) (*cluster, error) {
	if of.Nodes < protocol.MinNodes || of.Nodes > protocol.MaxNodes {
		return nil, fmt.Errorf("a cluster has %d to %d nodes, not %d", protocol.MinNodes, protocol.MaxNodes, of.Nodes)
	}
	dir, err := os.MkdirTemp("", "ddsm-bench-")
	if err != nil {
		return nil, err
	}
	c := &cluster{dir: dir}
	ctx, c.stop = context.WithCancel(ctx)
	c.OrganiserKey = loopback.NewKey()
	c.Organiser, c.Engines = protocol.KeyOf(c.OrganiserKey), []market.Engine{of.Engine}
	if err := c.assemble(ctx, start, of); err != nil {
		c.stop()
		_ = c.close() // its processes were killed, which err explains
		return nil, err
	}
	return c, nil
}

func (c *cluster) assemble(ctx context.Context, start Starter, of Case) (err error) {
	for i := range of.Nodes {
		member, err := c.spawn(fmt.Sprint("node", i+1), start(ctx))
		if err != nil {
			return fmt.Errorf("starting a node's process: %w", err)
		}
		c.Members = append(c.Members, member)
	}
	var options remote.Options
	if of.Pools > 0 {
		options.Timeout = poolsTimeout
	}
	c.Client, err = remote.New(c.Cluster.Cluster, options)
	if err != nil {
		return err
	}
	seenByNodes := c.Cluster.Cluster
	seenByNodes.Members = slices.Clone(c.Members)
	for i := 0; i < of.Nodes && of.RoundTrip > 0; i++ {
		delay, err := loopback.NewDelay(c.Members[i].Addrs[0], of.RoundTrip/2)
		if err != nil {
			return err
		}
		c.delays, seenByNodes.Members[i].Addrs = append(c.delays, delay), []string{delay.Addr()}
	}
	for i, p := range c.processes {
		if err := p.to.Encode(setup{filepath.Join(c.dir, c.Members[i].Name), seenByNodes}); err != nil {
			return err
		}
	}
	_, err = c.ask(job{})
	return err
}

func (c *cluster) spawn(name string, cmd *exec.Cmd) (member protocol.Member, err error) {
	stdin, err := cmd.StdinPipe()
	if err != nil {
		return member, err
	}
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return member, err
	}
	if err := cmd.Start(); err != nil {
		return member, err
	}
	p := process{name, cmd, stdin, gob.NewEncoder(stdin), gob.NewDecoder(stdout)}
	c.processes = append(c.processes, p)
	err = p.from.Decode(&member)
	member.Name = name
	return member, err
}

// ask gives every node a job, and waits for their reports. If one fails, it ends
// them all, since the others would wait for it for ever.
func (c *cluster) ask(j job) ([][]Phase, error) {
	reports := make([][]Phase, len(c.processes))
	var asking errgroup.Group
	for i, p := range c.processes {
		asking.Go(func() error {
			err := p.to.Encode(j)
			if err == nil {
				err = p.from.Decode(&reports[i])
			}
			if err != nil {
				c.stop()
				return fmt.Errorf("%s stopped: %w", p.name, err)
			}
			return nil
		})
	}
	if err := asking.Wait(); err != nil {
		return nil, err
	}
	return reports, nil
}

func (c *cluster) close() error {
	defer c.stop()
	errs := []error{c.Close()} // the client
	for _, p := range c.processes {
		errs = append(errs, p.stdin.Close())
	}
	for _, p := range c.processes {
		errs = append(errs, p.cmd.Wait())
	}
	for _, delay := range c.delays {
		errs = append(errs, delay.Close())
	}
	return errors.Join(append(errs, os.RemoveAll(c.dir))...)
}
