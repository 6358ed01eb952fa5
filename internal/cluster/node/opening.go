package node

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// proposed returns the auction that p proposes, if this node has it and it can
// still be opened. It returns nil if p is new and acceptable.
func (n *Node) proposed(p protocol.Proposal) (*auction, error) {
	if err := p.Verify(n.cluster); err != nil {
		return nil, err
	}
	if _, err := n.keyring.get(); err != nil {
		return nil, err
	}
	n.mu.RLock()
	a := n.auctions[strings.ToLower(p.Terms.ID)]
	n.mu.RUnlock()
	if a == nil {
		if deadline, timed := p.Terms.Deadline(); timed && !n.config.Clock.Now().Before(deadline) {
			return nil, protocol.ErrPastDeadline
		}
		return nil, nil
	}
	if s := a.now(); a.proposal.Digest() != p.Digest() || s.State.Compare(protocol.Open) > 0 {
		return nil, fmt.Errorf("auction %s is %s: %w", a.id, s.State, protocol.ErrIDUsed)
	}
	return a, nil
}

// opening is proposed for the steps that come after the upload.
func (n *Node) opening(p protocol.Proposal) (*auction, error) {
	a, err := n.proposed(p)
	if a == nil && err == nil {
		err = protocol.ErrUnknownAuction
	}
	return a, err
}

func (n *Node) propose(_ *wire.Request, p protocol.Proposal) (protocol.State, error) {
	a, err := n.proposed(p)
	if a == nil {
		return "", err
	}
	return a.now().State, nil
}

// upload stores a new auction, with fresh entropy for its share keys.
func (n *Node) upload(r *wire.Request, p protocol.Proposal) (none wire.None, err error) {
	if a, err := n.proposed(p); a != nil || err != nil {
		return none, err
	}
	encoded, err := r.Attachment(p.ListingBytes)
	if err != nil {
		return none, err
	}
	listing, err := p.DecodeListing(encoded)
	if err != nil {
		return none, err
	}
	if err := listing.Validate(); err != nil {
		return none, err
	}

	n.creating.Lock()
	defer n.creating.Unlock()
	if a, err := n.proposed(p); a != nil || err != nil {
		return none, err
	}
	secrets := store.Secrets{Keys: [][]byte{seal.NewKey().Bytes()}}
	if p.Terms.Engine == market.Replicated {
		secrets = store.Secrets{Contributions: []seal.Contribution{seal.NewContribution(), seal.NewContribution()}}
	}
	record := store.Auction{Announcement: protocol.Announcement{Proposal: p}, State: protocol.Opening}
	a := newAuction(n, record)
	a.book = newBook(listing)
	if a.keys, err = a.parseKeys(secrets); err == nil {
		err = n.store.PutSecrets(a.id, secrets)
	}
	if err == nil {
		err = n.store.Write(a.id, store.Change{Auction: &record, Listing: encoded})
	}
	if err != nil {
		a.end(err)
		return none, n.diskFailed(a.log, err)
	}
	a.log.Info("auction is opening", "buyers", p.Buyers, "sellers", p.Sellers, "engine", p.Terms.Engine)
	a.start()
	n.mu.Lock()
	defer n.mu.Unlock()
	n.auctions[strings.ToLower(a.id)] = a
	return none, nil
}

// sharer is the other holder of this node's own key (0) or of the next (1),
// under the replicated engine.
func (n *Node) sharer(key int) int {
	return (n.self + [2]int{protocol.ReplicatedNodes - 1, 1}[key]) % protocol.ReplicatedNodes
}

// contribute gives a neighbour this node's part of the one key that they share.
func (n *Node) contribute(r *wire.Request, p protocol.Proposal) (c seal.Contribution, err error) {
	a, err := n.opening(p)
	if err != nil {
		return c, err
	}
	secrets, err := n.store.Secrets(a.id)
	if err != nil {
		return c, n.diskFailed(a.log, err)
	}
	for key, contribution := range secrets.Contributions {
		if key < 2 && n.sharer(key) == r.Member {
			return contribution, nil
		}
	}
	return c, errors.New("these two nodes share no key")
}

// prepare makes this node's share keys, unless it has them.
func (n *Node) prepare(_ *wire.Request, p protocol.Proposal) (prepared wire.Prepared, err error) {
	a, err := n.opening(p)
	if err != nil {
		return prepared, err
	}
	s := a.now()
	if s.keysErr != nil {
		return prepared, s.keysErr
	}
	if len(s.keys) == 0 {
		if s.keys, err = a.makeJointKeys(); err != nil {
			return prepared, err
		}
	}
	return wire.Prepared{Key: n.keyring.made.Load().statement.Digest(), ShareKey: s.keys[0].Public()}, nil
}

func (a *auction) makeJointKeys() (keys []shareKey, err error) {
	n := a.n
	var theirs [2]seal.Contribution
	for key := range theirs {
		if theirs[key], err = wire.Contribute.Do(a.ctx, n.caller, n.sharer(key), a.proposal); err != nil {
			return nil, err
		}
	}
	a.writing.Lock()
	defer a.writing.Unlock()
	switch s := a.now(); {
	case len(s.keys) > 0:
		return s.keys, nil
	case s.State != protocol.Opening:
		return nil, refusals[s.State]
	}
	secrets, err := n.store.Secrets(a.id)
	if err != nil || len(secrets.Contributions) != len(theirs) {
		return nil, n.diskFailed(a.log, errors.Join(errors.New("cannot read the share keys"), err))
	}
	// Key i takes the contribution of member i first.
	digest, ours := a.proposal.Digest(), secrets.Contributions
	label := func(key int) []byte { return append(digest[:], byte((n.self+key)%protocol.ReplicatedNodes)) }
	secrets.Keys = [][]byte{seal.JointKey(label(0), ours[0], theirs[0]).Bytes(), seal.JointKey(label(1), theirs[1], ours[1]).Bytes()}
	if keys, err = a.parseKeys(secrets); err == nil {
		err = n.store.PutSecrets(a.id, secrets)
	}
	if err != nil {
		return nil, n.diskFailed(a.log, err)
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.keys = keys
	return keys, nil
}

func (a *auction) parseKeys(secrets store.Secrets) (keys []shareKey, err error) {
	for i, encoded := range secrets.Keys {
		key, err := seal.ParseKey(encoded)
		if err != nil {
			return nil, err
		}
		keys = append(keys, shareKey{key, (a.n.self + i) % len(a.n.cluster.Members)})
	}
	return keys, nil
}

// loadKeys reads the share keys, which must be the announced ones if this node
// has endorsed an announcement.
func (a *auction) loadKeys() ([]shareKey, error) {
	secrets, err := a.n.store.Secrets(a.id)
	if err != nil {
		return nil, err
	}
	keys, err := a.parseKeys(secrets)
	if err == nil && len(a.Announcement.ShareKeys) > 0 {
		err = a.checkKeys(keys, a.Announcement)
	}
	if err != nil {
		return nil, err
	}
	return keys, nil
}

func (a *auction) checkKeys(keys []shareKey, announcement protocol.Announcement) error {
	held := 1
	if a.proposal.Terms.Engine == market.Replicated {
		held = 2
	}
	if len(keys) != held || len(announcement.ShareKeys) != len(a.n.cluster.Members) ||
		slices.ContainsFunc(keys, func(k shareKey) bool { return announcement.ShareKeys[k.index] != k.Public() }) {
		return errors.New("the announcement does not carry this node's share keys")
	}
	return nil
}

// endorse signs an announcement with this node's keys in it, and never a second
// one for the same auction.
func (n *Node) endorse(_ *wire.Request, announcement protocol.Announcement) (protocol.Hex, error) {
	a, err := n.opening(announcement.Proposal)
	if err != nil {
		return nil, err
	}
	if announcement.Key != n.keyring.made.Load().statement.Digest() {
		return nil, errors.New("the announcement names another threshold key than this node's")
	}
	announcement.Signatures = nil
	err = a.update(func(record *store.Auction, _ *write) error {
		switch {
		case len(record.Announcement.ShareKeys) == 0:
			record.Announcement = announcement
			return a.checkKeys(a.now().keys, announcement)
		case record.Announcement.Digest() != announcement.Digest():
			return errors.New("this node has signed another announcement of the auction: cancel it, and open one with a new id")
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	reach(a.log, StepOpen)
	return announcement.Endorse(n.config.Key), nil
}

// publish opens the auction on an announcement that every node has signed.
func (a *auction) publish(announcement protocol.Announcement) error {
	if err := announcement.Verify(a.n.cluster); err != nil {
		return err
	}
	return a.apply(announced, func(record *store.Auction, _ *write) error {
		if announcement.Digest() != record.Announcement.Digest() {
			return errors.New("this is not the announcement that this node signed")
		}
		record.Announcement = announcement
		return nil
	})
}
