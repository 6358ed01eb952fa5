package node

import (
	"context"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

const (
	// maxBatch bounds the envelopes in one transaction.
	maxBatch = 1024
	// commitEvery is the least time between the starts of two transactions. A fast
	// disk would otherwise be given one for every second or third envelope.
	commitEvery = 8 * time.Millisecond
)

// A deposit is an envelope on its way to the disk.
type deposit struct {
	participant uint32
	envelope    *sealed
	done        chan error // nil for a relayed one, which gets no receipt
}

// submit returns the signature of a receipt, once the envelope is on disk. The
// costly work is done here, in the caller's goroutine, and only once for an
// envelope however often it comes.
func (a *auction) submit(e protocol.Envelope) (protocol.Hex, error) {
	s := a.now()
	if err := a.accepts(s, bidArrived); err != nil {
		return nil, err
	}
	participant, listed := s.book.index[e.Bidder]
	if !listed {
		return nil, protocol.ErrUnlisted
	}
	rank, current := e.Rank(), s.book.slot(participant)
	if rank != current.held.ranked() {
		if err := e.Verify(s.digest, len(s.Announcement.ShareKeys)); err != nil {
			return nil, err
		}
		if rank.Compare(current.held.ranked()) < 0 {
			return nil, &wire.SupersededError{Held: current.held.Envelope}
		}
		if !s.book.allow(participant, a.n.config.Clock.Now()) {
			return nil, protocol.ErrTooFast
		}
		current.held = &sealed{Envelope: e, rank: rank}
		current.held.open(s.keys)
		a.n.counts.checked.Add(1)
	}
	if rank != current.receipted {
		d := &deposit{participant, current.held, make(chan error, 1)}
		select {
		case a.deposits <- d:
		case <-a.ctx.Done():
			return nil, context.Cause(a.ctx)
		}
		if err := <-d.done; err != nil {
			return nil, err
		}
	}
	reach(a.log, StepReceipt)
	return e.Receipt(a.n.name(a.n.self)).Endorse(a.n.config.Key), nil
}

// accepts reports why the auction takes no envelope from that source.
func (a *auction) accepts(s snapshot, source event) error {
	if _, err := next(s.State, source); err != nil {
		return err
	}
	if source == bidArrived && a.due() {
		return protocol.ErrClosed
	}
	return s.keysErr
}

// commitDeposits writes the deposits that came during one transaction together
// in the next, so that the disk's latency does not limit the rate of bids.
func (a *auction) commitDeposits() {
	for {
		var batch []*deposit
		select {
		case d := <-a.deposits:
			batch = append(batch, d)
		case <-a.ctx.Done():
			return
		}
		for more := true; more && len(batch) < maxBatch; {
			select {
			case d := <-a.deposits:
				batch = append(batch, d)
			default:
				more = false
			}
		}
		next := time.Now().Add(commitEvery)
		err := a.keep(bidArrived, batch)
		for _, d := range batch {
			d.done <- err
		}
		pause(a.ctx, time.Until(next))
	}
}

// keep stores those envelopes of the batch that outrank the ones held, and notes
// the receipts about to be given. One that was overtaken on its way here still
// gets its receipt, which promises no more than that envelope or a later one.
func (a *auction) keep(source event, batch []*deposit) error {
	a.writing.Lock()
	defer a.writing.Unlock()
	s := a.now()
	if err := a.accepts(s, source); err != nil {
		return err
	}
	slots := make(map[uint32]slot, len(batch))
	for _, d := range batch {
		current, ok := slots[d.participant]
		if !ok {
			current = s.book.slot(d.participant)
		}
		if d.envelope.rank.Compare(current.held.ranked()) > 0 {
			current.held = d.envelope
		}
		if source == bidArrived && d.envelope.rank.Compare(current.receipted) > 0 {
			current.receipted = d.envelope.rank
		}
		slots[d.participant] = current
	}
	if err := a.n.store.Write(a.id, store.Change{Envelopes: stored(slots)}); err != nil {
		return a.n.diskFailed(a.log, err)
	}
	s.book.set(slots)
	return nil
}

func stored(slots map[uint32]slot) map[uint32]*store.Held {
	held := make(map[uint32]*store.Held, len(slots))
	for participant, s := range slots {
		held[participant] = nil
		if s.held != nil {
			held[participant] = &store.Held{Envelope: s.held.Envelope, Receipted: s.receipted}
		}
	}
	return held
}

// openAll works out the pads that are still missing, as after a restart.
func openAll(ctx context.Context, r roster, keys []shareKey) error {
	if len(keys) == 0 {
		return nil
	}
	return inParallel(len(r), func(i int) error {
		if r[i] != nil {
			r[i].open(keys)
		}
		return ctx.Err()
	})
}
