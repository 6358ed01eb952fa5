package succession

import (
	"context"
	"errors"
	"fmt"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// Leave endorses the successor for a node that is not in it, and hands the
// endorsement to its nodes. It returns once all of them hold a majority's. Until
// then it tells waiting why not, whenever that changes. It can be repeated.
func (f *Folder) Leave(ctx context.Context, caller *wire.Caller, pause time.Duration, waiting func(reason string)) error {
	switch c := f.cluster; {
	case c.Generation() == 0:
		return errors.New("the cluster file succeeds no other: give the new one, made with ddsm-node cluster --succeeds")
	case c.Index(protocol.KeyOf(f.key)) >= 0:
		return errors.New("this node is in the new cluster: it endorses by running on the new file, with ddsm-node run")
	case !f.isOld():
		return fmt.Errorf("this node is not one of %s, whose cluster the file succeeds", c.Ancestor(c.Generation()-1).NameList())
	}
	for told := ""; ; {
		done, early := f.call(ctx, caller)
		if early == nil && !f.bound {
			if _, err := f.bind(f.own); err != nil {
				return err
			}
			continue
		}
		if done {
			return f.erase()
		}
		if early != nil && ctx.Err() == nil && early.Error() != told {
			told = early.Error()
			waiting(told)
		}
		if !wire.Pause(ctx, pause) {
			state := map[bool]string{false: "has endorsed nothing", true: "has endorsed, and the same command hands that in"}[f.bound]
			return errors.Join(fmt.Errorf("stopped waiting (%w): this node %s", context.Cause(ctx), state), f.erase())
		}
	}
}

// call tells every new node how far this one is. The error says why it is too early to endorse.
func (f *Folder) call(ctx context.Context, caller *wire.Caller) (done bool, early error) {
	var attachment []byte
	if f.bound {
		attachment = protocol.Encode(f.own)
	}
	done = f.bound
	for member, m := range f.cluster.Members {
		answer, stream, err := wire.Leave.Open(ctx, caller, member, wire.LeaveRequest{Endorsed: f.bound}, attachment)
		if err == nil {
			_ = stream.Close()
		}
		if done = done && answer.Endorsed; err == nil && answer.Waiting != "" {
			err = fmt.Errorf("%s says: %s", m.Name, wire.Plain(answer.Waiting))
		}
		if early == nil {
			early = err
		}
	}
	return done, early
}

// Draft is what this node has gathered so far.
func (g *Gatherer) Draft() protocol.Succession {
	g.lock.Lock()
	defer g.lock.Unlock()
	return g.draft
}

// Leave answers a node that leaves. Its history counts only where too few remain
// for a majority, so that it cannot hold up a succession that does not need it.
func (g *Gatherer) Leave(r *wire.Request, request wire.LeaveRequest) (answer wire.LeaveAnswer, err error) {
	c := g.me.Cluster
	if c.Generation() == 0 || c.Predecessors[c.Generation()-1].Index(r.From) < 0 {
		return answer, protocol.ErrNotMember
	}
	old := c.Predecessors[c.Generation()-1]
	var theirs protocol.Succession
	if request.Endorsed {
		encoded, err := r.Attachment(protocol.MaxSuccessionBytes)
		if err != nil {
			return answer, err
		}
		if theirs, err = protocol.Decode[protocol.Succession](encoded); err != nil {
			return answer, err
		}
	}
	if g.majorityRemains() {
		theirs.History, theirs.Settled = nil, 0
	}
	g.lock.Lock()
	defer g.lock.Unlock()
	g.willing[old.Index(r.From)] = time.Now()
	if !g.agreed {
		err = g.merge(theirs)
	}
	if errors.Is(g.early, protocol.ErrNotEndorsed) {
		g.early = g.lacking() // the caller may be the one that was missing
	}
	if answer.Endorsed = g.agreed; !g.agreed && g.early != nil {
		answer.Waiting = wire.Plain(g.early.Error())
	}
	return answer, err
}
