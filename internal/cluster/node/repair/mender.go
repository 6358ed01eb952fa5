package repair

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// A Case is an auction that the node withholds.
type Case struct {
	*Finding
	Reason error // wraps [protocol.ErrStorage], and is fit for any caller
}

// A Mender repairs a running node's folder. It is safe for concurrent use.
type Mender struct {
	me     *core.Member
	folder Folder
	wake   chan struct{}

	verifying  core.Lock
	unverified sync.Map // of documents whose signatures this run has not checked
	damaged    sync.Map // of documents to fetch again

	mu    sync.RWMutex
	cases map[string]Case // by id in lower case
}

// Load examines every auction. It returns the sound ones, and a mender that
// withholds the rest.
func Load(me *core.Member, folder Folder) (_ *Mender, sound []*Finding, err error) {
	m := &Mender{
		me:        me,
		folder:    folder,
		wake:      make(chan struct{}, 1),
		verifying: core.NewLock(),
		cases:     map[string]Case{},
	}
	for _, flaw := range folder.Flaws() {
		me.Log.Warn("the store had a flaw, and is mended: check the disk", "flaw", flaw)
	}
	ids, err := folder.IDs()
	if err != nil {
		return nil, nil, err
	}
	found := make([]*Finding, len(ids))
	err = bidtable.InParallel(len(ids), func(i int) (err error) {
		found[i], err = folder.Examine(ids[i])
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	for _, a := range found {
		if a.Problem() == "" {
			m.markUnverified(a)
			sound = append(sound, a)
			continue
		}
		me.Counts.DiskErrors.Add(1)
		me.Log.Error("the stored auction is damaged, and is withheld until it is repaired from the peers: "+
			"check the disk", "auction", a.ID, "problem", a.Problem())
		m.withhold(a, errors.New("it is asking its peers"))
	}
	return m, sound, nil
}

func (m *Mender) markUnverified(a *Finding) {
	if a.Record.State.Final() {
		for _, kind := range Documents(a.Record.State) {
			m.unverified.Store(document{a.ID, kind}, true)
		}
	}
}

func (m *Mender) withhold(a *Finding, why error) (changed bool) {
	reason := fmt.Errorf("%w: its copy of the auction is damaged (%s), and %s",
		protocol.ErrStorage, a.Problem(), why.Error())
	m.mu.Lock()
	defer m.mu.Unlock()
	before := m.cases[strings.ToLower(a.ID)]
	m.cases[strings.ToLower(a.ID)] = Case{a, reason}
	return before.Reason == nil || before.Reason.Error() != reason.Error()
}

// Withheld returns the auction that has the id in any letter case, if it is withheld.
func (m *Mender) Withheld(id string) *Case {
	m.mu.RLock()
	defer m.mu.RUnlock()
	if c, ok := m.cases[strings.ToLower(id)]; ok {
		return &c
	}
	return nil
}

// Cases are the auctions that are withheld.
func (m *Mender) Cases() []Case {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return slices.Collect(maps.Values(m.cases))
}

// Run repairs until the node stops. It gives resume each auction that is sound again.
func (m *Mender) Run(resume func(*Finding)) {
	for pause := m.me.Timing.Relay; ; pause = min(2*pause, m.me.Timing.MaxBackoff) {
		var again <-chan time.Time
		for _, c := range m.Cases() {
			if !m.settle(c.Finding, resume) {
				again = time.After(pause)
			}
		}
		for d := range m.damaged.Range {
			if m.mendDocument(d.(document)) != nil {
				again = time.After(pause)
			}
		}
		select {
		case <-again:
		case <-m.wake:
			pause = m.me.Timing.Relay
		case <-m.me.Ctx.Done():
			return
		}
	}
}

// settle mends what it can, and examines the result as a new start would.
func (m *Mender) settle(a *Finding, resume func(*Finding)) (sound bool) {
	err := m.mend(a)
	if err == nil {
		var after *Finding
		after, err = m.folder.Examine(a.ID)
		if err == nil {
			a = after
		}
	}
	switch {
	case m.me.Ctx.Err() != nil:
		return false
	case err != nil:
		if m.withhold(a, fmt.Errorf("the repair waits: %w", err)) {
			m.me.Log.Warn("cannot repair the auction yet", "auction", a.ID, "problem", a.Problem(), "error", err)
		}
		return false
	case a.Problem() != "":
		m.withhold(a, errors.New("it is asking its peers"))
		return false
	}
	m.markUnverified(a)
	resume(a)
	m.mu.Lock()
	delete(m.cases, strings.ToLower(a.ID))
	m.mu.Unlock()
	m.me.Log.Info("the auction is repaired", "auction", a.ID, "state", a.Record.State)
	return true
}

func (m *Mender) mend(a *Finding) (err error) {
	switch {
	case a.recordLost:
		return m.followToEnd(a, m.me.Others())
	case a.announcementBad:
		err = m.mendAnnouncement(a)
	case a.orderBad:
		err = m.mendOrder(a)
	case a.listingBad:
		err = m.mendDocument(document{a.ID, wire.Listing})
	default:
		err = m.mendEnvelopes(a)
	}
	if err != nil && m.followToEnd(a, m.me.Others()) == nil {
		return nil
	}
	return err
}

func (m *Mender) write(id string, c store.Change) error {
	if err := m.folder.Write(id, c); err != nil {
		return m.me.DiskFailed(m.me.Log, err)
	}
	return nil
}

// fromAnyPeer tries one peer after another, until one will do.
func (m *Mender) fromAnyPeer(try func(peer int) error) error {
	var failures []error
	for _, peer := range m.me.Others() {
		err := try(peer)
		if err == nil {
			return nil
		}
		failures = append(failures, err)
	}
	return oneLine(failures)
}

// oneLine cuts each error short, since a damaged peer's may quote this node's.
func oneLine(errs []error) error {
	texts := make([]string, len(errs))
	for i, err := range errs {
		texts[i] = fmt.Sprintf("%.150s", err)
	}
	return errors.New(strings.Join(texts, "; "))
}
