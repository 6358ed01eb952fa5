// Package opening answers the calls by which an organiser opens an auction.
// Each call can be repeated. The making of the share keys is left to the auction's protocol.
package opening

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market/private"
)

// Rules are what an opening leaves to the auction's protocol.
type Rules interface {
	ledger.Rules
	// Endorse records that the node signs an unsigned announcement, once it holds its keys of
	// that. Private terms come with the organiser's seeds.
	Endorse(l *ledger.Ledger, a protocol.Announcement, seeds []private.Seed) error
}

// Auctions are the auctions that the node has.
type Auctions interface {
	// Using returns the auction that has the id in any letter case, or nil.
	Using(id string) *ledger.Ledger
	// Add sets a new auction going.
	Add(*ledger.Ledger)
	// Live counts those whose state is not final.
	Live() int
	// RulesOf returns those of the proposed auction.
	RulesOf(protocol.Proposal) Rules
}

// An Opener answers the calls of all openings. It is safe for concurrent use.
type Opener struct {
	Me       *core.Member
	Auctions Auctions

	store    ledger.Store
	key      clusterkey.Source
	creating core.Lock // held while an auction is added
}

// New returns an opener that adds to the auctions.
func New(me *core.Member, s ledger.Store, key clusterkey.Source, auctions Auctions) *Opener {
	return &Opener{Me: me, Auctions: auctions, store: s, key: key, creating: core.NewLock()}
}

// proposed returns the auction that p proposes, if this node has it and it can
// still be opened. It returns nil if p is new and acceptable.
func (o *Opener) proposed(p protocol.Proposal) (*ledger.Ledger, error) {
	if err := p.Verify(o.Me.Cluster); err != nil {
		return nil, err
	}
	if err := o.CheckUnused(p); err != nil {
		return nil, err
	}
	l := o.Auctions.Using(p.Terms.ID)
	if l == nil {
		return nil, o.Admit(p)
	}
	state := l.Read().State
	if l.Proposal.Digest() != p.Digest() || state.Compare(protocol.Open) > 0 {
		return nil, protocol.IDUsed(l.ID, state)
	}
	return l, nil
}

// Admit reports why the node takes on no new auction with that proposal.
func (o *Opener) Admit(p protocol.Proposal) error {
	deadline, timed := p.Terms.Deadline()
	switch {
	case timed && !o.Me.Clock.Now().Before(deadline):
		return protocol.ErrPastDeadline
	case o.Auctions.Live() >= protocol.MaxLiveAuctions:
		return protocol.ErrTooManyAuctions
	}
	return nil
}

// CheckUnused refuses an id that an earlier cluster has used.
func (o *Opener) CheckUnused(p protocol.Proposal) error {
	key, err := o.key.Get()
	if err == nil && key.Succession != nil && len(key.Succession.History.Of(p.Terms.ID)) > 0 {
		err = fmt.Errorf("an earlier cluster held auction %s: %w", p.Terms.ID, protocol.ErrIDUsed)
	}
	return err
}

// Uploaded returns the proposed auction for a step after the upload, if it can still be opened.
func (o *Opener) Uploaded(p protocol.Proposal) (*ledger.Ledger, error) {
	l, err := o.proposed(p)
	if l == nil && err == nil {
		err = protocol.ErrUnknownAuction
	}
	return l, err
}

// Propose says how far the proposed auction is, and stores nothing.
func (o *Opener) Propose(_ *wire.Request, p protocol.Proposal) (protocol.State, error) {
	l, err := o.proposed(p)
	if l == nil {
		return "", err
	}
	return l.Read().State, nil
}

// Upload stores a new auction, with fresh entropy for its share keys.
func (o *Opener) Upload(r *wire.Request, p protocol.Proposal) (none wire.None, err error) {
	l, err := o.proposed(p)
	if l != nil || err != nil {
		return none, err
	}
	encoded, err := r.Attachment(p.ListingBytes)
	if err != nil {
		return none, err
	}
	return none, o.Create(p, encoded, func() (wanted bool, _ error) {
		l, err := o.proposed(p)
		return l == nil, err
	})
}

// Create stores a new auction, if it is still wanted once its list is checked.
func (o *Opener) Create(p protocol.Proposal, encoded []byte, wanted func() (bool, error)) error {
	listing, err := p.DecodeListing(encoded)
	if err != nil {
		return err
	}
	if err := listing.Validate(); err != nil {
		return err
	}

	if err := secure.CheckListing(listing); err != nil {
		return err
	}
	o.creating.Lock()
	defer o.creating.Unlock()
	still, err := wanted()
	if !still || err != nil {
		return err
	}
	l, err := ledger.Create(o.Me, o.store, o.Auctions.RulesOf(p), p, listing, encoded)
	if err == nil {
		o.Auctions.Add(l)
	}
	return err
}

// Endorse signs an announcement with this node's keys in it, and never a second
// one for the same auction.
func (o *Opener) Endorse(r *wire.Request, announcement protocol.Announcement) (protocol.Hex, error) {
	return o.EndorsePrivate(r, wire.SeededAnnouncement{Announcement: announcement})
}

// EndorsePrivate is [Opener.Endorse] with the organiser's seeds, which private terms need.
func (o *Opener) EndorsePrivate(_ *wire.Request, seeded wire.SeededAnnouncement) (protocol.Hex, error) {
	announcement := seeded.Announcement
	l, err := o.Uploaded(announcement.Proposal)
	if err != nil {
		return nil, err
	}
	if err := o.CheckKeyName(announcement); err != nil {
		return nil, err
	}
	announcement.Signatures = nil
	if err := o.Auctions.RulesOf(l.Proposal).Endorse(l, announcement, seeded.Seeds); err != nil {
		return nil, err
	}
	core.Reach(l.Log, core.StepOpen)
	return announcement.Endorse(o.Me.Key), nil
}

// KeyName is that of the cluster's threshold key.
func (o *Opener) KeyName() (protocol.Digest, error) {
	key, err := o.key.Get()
	if err != nil {
		return protocol.Digest{}, err
	}
	return key.Statement.Digest(), nil
}

// CheckKeyName refuses an announcement that names another threshold key.
func (o *Opener) CheckKeyName(a protocol.Announcement) error {
	name, err := o.KeyName()
	if err == nil && a.Key != name {
		err = errors.New("the announcement names another threshold key than this node's: " +
			"the organiser, or the node that it had the name from, is at fault")
	}
	return err
}

// Publish opens the auction on an announcement that the nodes have signed.
func (o *Opener) Publish(_ *wire.Request, announcement protocol.Announcement) (none wire.None, err error) {
	l, err := o.Uploaded(announcement.Proposal)
	if err != nil {
		return none, err
	}
	return none, l.Publish(announcement)
}
