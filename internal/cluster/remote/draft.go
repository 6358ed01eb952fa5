package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc/seal"
)

// draft finds an announcement whose keys three of four nodes hold, or one that is complete.
//
// A node signs only one announcement, so an opening that was interrupted must go on with the
// draft that it had come to. That is the latest: no later one is sent while three nodes hold
// an earlier. Failing all drafts, each pair of nodes in turn supplies the keys, and one pair is
// honest. Two faults at once can leave honest nodes signing different drafts.
func (o opening) draft(ctx context.Context, p protocol.Proposal) (protocol.Announcement, error) {
	offers, err := step(ctx, o, func(ctx context.Context, i int) (wire.Offered, error) {
		return wire.Offer.Do(ctx, o.caller, i, p)
	})
	if err != nil {
		return protocol.Announcement{}, err
	}
	offers = slices.DeleteFunc(offers, func(a answer[wire.Offered]) bool { return a.err != nil })
	var drafts []protocol.Draft
	var fresh []protocol.Announcement
	for i, offer := range offers {
		a := offer.value.Complete
		if a != nil && a.Proposal.Digest() == p.Digest() && a.Verify(o.cluster) == nil {
			return *a, nil
		}
		d := offer.value.Draft
		if d != nil && d.Announcement.Proposal.Digest() == p.Digest() && d.Verify(o.cluster) == nil {
			drafts = append(drafts, *d)
		}
		keys := offer.value.ShareKeys
		keys[offer.node] = offers[(i+1)%len(offers)].value.ShareKeys[offer.node]
		if !slices.Contains(keys[:], seal.PublicKey{}) {
			fresh = append(fresh, protocol.Announcement{Proposal: p, Key: offer.value.Key, ShareKeys: keys[:]})
		}
	}
	number := uint64(max(0, time.Now().UnixMicro()))
	slices.SortFunc(drafts, func(a, b protocol.Draft) int { return cmp.Compare(a.Number, b.Number) })
	for _, d := range slices.CompactFunc(drafts, func(a, b protocol.Draft) bool { return a.Number == b.Number }) {
		number, fresh = max(number, d.Number), slices.Insert(fresh, 0, d.Announcement)
	}
	err = errors.New("no two nodes offer share keys")
	for _, a := range fresh {
		number++
		err = o.hold(ctx, &a, number)
		if err == nil {
			return a, nil
		}
	}
	return protocol.Announcement{}, fmt.Errorf("no three nodes hold the same share keys "+
		"(if that lasts with all nodes up, cancel the auction and use another id): %w", err)
}

// hold has the nodes get their keys of a draft.
func (o opening) hold(ctx context.Context, a *protocol.Announcement, number uint64) error {
	seeds := a.CommitSeeds(o.key)
	draft := protocol.NewDraft(o.key, *a, number)
	_, err := step(ctx, o, func(ctx context.Context, i int) (wire.None, error) {
		seeded := wire.SeededDraft{Draft: draft, Seeds: o.seedsOf(i, draft.Announcement.Proposal, seeds)}
		return wire.Hold.Do(ctx, o.caller, i, seeded)
	})
	return err
}
