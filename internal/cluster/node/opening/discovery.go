package opening

import (
	"errors"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// Discover learns from one of three peers of the auctions that this node has missed, until
// it stops. So a node that returns catches up, and an organiser cannot leave a node out.
// It leaves alone an auction for which withheld reports true.
func (o *Opener) Discover(peer int, withheld func(id string) bool) {
	var since wire.Cursor
	// An auction that is not announced yet is most often on its way from the organiser. It is
	// left for a second pass through the directory, like one that could not be fetched.
	again, secondPass := false, false
	o.me.Timing.Poll(o.me.Ctx, func() bool {
		page, err := wire.Directory.Do(o.me.Ctx, o.me.Caller, peer, since)
		if err != nil {
			return false // the monitor reports a peer that does not answer
		}
		for _, entry := range page.Auctions[:min(len(page.Auctions), wire.PageDirectory)] {
			own := o.auctions.Using(entry.ID)
			if withheld(entry.ID) || own != nil && (!entry.Announced || len(own.Read().Announcement.Signatures) > 0) {
				continue
			}
			if !entry.Announced && !secondPass || o.fetchAuction(peer, entry.ID) != nil {
				again = true
			}
		}
		if since = page.Cursor; len(page.Auctions) < wire.PageDirectory {
			if secondPass = again && len(page.Auctions) == 0; secondPass {
				since, again = wire.Cursor{}, false
			}
		}
		return false
	})
}

// fetchAuction takes an auction from a peer. An announced one replaces whatever has never
// opened here under its id. The relay then brings the rest.
func (o *Opener) fetchAuction(peer int, id string) error {
	found, err := wire.Lookup.Do(o.me.Ctx, o.me.Caller, peer, wire.LookupRequest{Auction: id})
	a, announced := found.Status.Announcement, len(found.Status.Announcement.Signatures) > 0
	switch p := a.Proposal; {
	case err != nil:
		return err
	case p.Terms.ID != id || !o.me.Cluster.Spares(p):
		return errors.New("the answer is about another auction")
	case announced:
		err = a.Verify(o.me.Cluster)
	case found.Status.State == protocol.Opening:
		err = p.Verify(o.me.Cluster)
	default:
		return nil // it was cancelled before it opened
	}
	if err == nil {
		err = o.checkUnused(a.Proposal)
	}
	if own := o.auctions.Using(id); err == nil && (own == nil || announced && own.Proposal.Digest() != a.Proposal.Digest()) {
		err = o.fetchListing(peer, a.Proposal, announced)
	}
	if err != nil || !announced {
		return err
	}
	if err = o.auctions.Using(id).Publish(a); errors.Is(err, protocol.ErrCancelled) {
		return nil
	}
	return err
}

func (o *Opener) fetchListing(peer int, p protocol.Proposal, announced bool) error {
	encoded, err := o.me.Caller.Download(o.me.Ctx, peer, p.Terms.ID, wire.Listing, p.ListingBytes)
	if err != nil {
		return err
	}
	return o.create(p, encoded, func() (wanted bool, _ error) {
		own := o.auctions.Using(p.Terms.ID)
		if own == nil || !announced || own.Proposal.Digest() == p.Digest() {
			return own == nil, nil
		}
		own.Log.Warn("three nodes have announced another auction under this id, which takes its place")
		return true, own.Discard()
	})
}
