package succession

import (
	"context"
	"errors"
	"fmt"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// Leave endorses the successor for a node that is not in it, and hands the
// endorsement to its nodes. It returns once all of them hold a majority's. Until
// then it tells waiting why not, whenever that changes. It can be repeated.
func (f *Folder) Leave(ctx context.Context, caller *wire.Caller, pause time.Duration, waiting func(why string)) error {
	c := f.cluster
	switch {
	case c.Generation() == 0:
		return errors.New("the cluster file succeeds no other: " +
			"give the new one, made with ddsm-node cluster --succeeds")
	case c.Index(protocol.KeyOf(f.key)) >= 0:
		return errors.New("this node is in the new cluster: it endorses by running on the new file, with ddsm-node run")
	case f.generation == noPast && len(f.due()) == 0:
		return fmt.Errorf("this node is not one of %s, whose cluster the file succeeds; "+
			"if it left an earlier one, give the file that succeeded that with --via",
			c.Ancestor(c.Generation()-1).NameList())
	}
	for told := ""; ; {
		endorsed := len(f.due()) == 0
		done, notReady := f.call(ctx, caller, endorsed)
		if notReady == nil && !endorsed {
			if err := f.endorse(); err != nil {
				return err
			}
			continue
		}
		if done {
			return f.erase()
		}
		if notReady != nil && ctx.Err() == nil && notReady.Error() != told {
			told = notReady.Error()
			waiting(told)
		}
		if !wire.Pause(ctx, pause) {
			state := "has endorsed nothing"
			if endorsed {
				state = "has endorsed, and the same command hands that in. " +
					"If a node of the file is lost for good, give it the file that succeeds this one"
			} else if !f.keyed && f.generation != noPast {
				state = "has not endorsed this file"
			}
			return errors.Join(fmt.Errorf("stopped waiting (%w): this node %s", context.Cause(ctx), state), f.erase())
		}
	}
}

// call gives every new node what this one has, so they have its list before there is an endorsement
// to pass on. The error says why it is too early to endorse.
func (f *Folder) call(ctx context.Context, caller *wire.Caller, endorsed bool) (done bool, notReady error) {
	attachment := protocol.Encode(f.own)
	done = endorsed
	for member, m := range f.cluster.Members {
		answer, stream, err := wire.Leave.Open(ctx, caller, member, wire.LeaveRequest{Endorsed: true}, attachment)
		if err == nil {
			_ = stream.Close()
		}
		done = done && answer.Endorsed
		if err == nil && answer.Waiting != "" {
			err = fmt.Errorf("%s says: %s", m.Name, wire.Plain(answer.Waiting))
		}
		if notReady == nil {
			notReady = err
		}
	}
	return done, notReady
}

// Leave answers a node of a predecessor that is not in the cluster.
func (g *Gatherer) Leave(r *wire.Request, request wire.LeaveRequest) (answer wire.LeaveAnswer, err error) {
	if !g.me.Cluster.HadMember(r.From) {
		return answer, protocol.ErrNotMember
	}
	var encoded []byte
	if request.Endorsed {
		encoded, err = r.Attachment(protocol.MaxSuccessionBytes)
		if err != nil {
			return answer, err
		}
	}
	g.lock.Lock()
	defer g.lock.Unlock()
	if g.agreed {
		return wire.LeaveAnswer{Endorsed: true}, nil
	}
	g.willing[r.From] = time.Now()
	// Until the peers are heard, the draft may lack endorsements that make this one needless.
	if request.Endorsed && !errors.Is(g.notReady, errPeersAbsent) {
		err = g.takeFromLeaver(r.From, encoded)
	}
	if errors.Is(g.notReady, protocol.ErrNotEndorsed) {
		g.notReady = g.checkWilling() // the caller may be the one that was missing
	}
	if g.notReady != nil {
		answer.Waiting = wire.Plain(g.notReady.Error())
	}
	return answer, err
}

// takeFromLeaver counts a leaver's list only where a majority still needs the leaver,
// so that it cannot hold up a succession that can do without it.
func (g *Gatherer) takeFromLeaver(leaver market.Key, encoded []byte) error {
	theirs, err := protocol.Decode[protocol.Succession](encoded)
	if err != nil {
		return err
	}
	c := g.me.Cluster
	for generation, old := range c.Predecessors {
		if old.Index(leaver) >= 0 && g.needsLeavers(old) && len(g.draft.Endorsers(c, generation)) < old.Majority() {
			return g.merge(theirs)
		}
	}
	return g.merge(protocol.Succession{Endorsements: theirs.Endorsements})
}
