package feed

import (
	"container/list"
	"sync"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// A subject is one topic of one auction.
type subject struct {
	auction string
	topic   wire.Topic
}

// A changeLog has the last change of each subject, so it grows with the auctions and not
// with time.
type changeLog struct {
	epoch protocol.Digest
	grown core.Signal

	mu        sync.Mutex
	count     uint64
	order     list.List // of entries, oldest first
	bySubject map[subject]*list.Element
}

type entry struct {
	number uint64
	change wire.Change
}

func entryAt(e *list.Element) entry { return e.Value.(entry) }

func newChangeLog(epoch protocol.Digest) *changeLog {
	return &changeLog{epoch: epoch, bySubject: map[subject]*list.Element{}}
}

func (l *changeLog) add(change wire.Change) {
	l.mu.Lock()
	defer l.mu.Unlock()
	s := subject{change.Auction, change.Topic}
	earlier := l.bySubject[s]
	if earlier != nil {
		l.order.Remove(earlier)
	}
	l.count++
	l.bySubject[s] = l.order.PushBack(entry{l.count, change})
	l.grown.Raise()
}

// after is the first page of changes after the cursor. One that this run of the node has not
// given out has seen nothing.
func (l *changeLog) after(since wire.Cursor) wire.ChangesPage {
	l.mu.Lock()
	defer l.mu.Unlock()
	if since.Epoch != l.epoch || since.Changes > l.count {
		since = wire.Cursor{Epoch: l.epoch}
	}
	var first *list.Element
	for e := l.order.Back(); e != nil && entryAt(e).number > since.Changes; e = e.Prev() {
		first = e
	}
	page := wire.ChangesPage{Cursor: since}
	for e := first; e != nil && len(page.Changes) < wire.PageChanges; e = e.Next() {
		page.Changes = append(page.Changes, entryAt(e).change)
		page.Cursor.Changes = entryAt(e).number
	}
	return page
}
