package remote

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// An opening is a client on connections made with the organiser's key.
type opening struct {
	*Client
	key   ed25519.PrivateKey
	spare bool // three of the four nodes will do
}

// step makes one call to every node, and fails if too few succeed.
func step[A any](ctx context.Context, o opening, call func(context.Context, int) (A, error)) (answers[A], error) {
	need := len(o.cluster.Members)
	if o.spare {
		need--
	}
	got := ask(ctx, o.Client, call, func(got answers[A]) bool { return got.succeeded() >= need }, readGrace)
	if got.succeeded() < need {
		return got, got.failure(need)
	}
	return got, nil
}

// OpenAuction opens the listing's auction, which takes every node, or three in a cluster with
// a spare. If it is interrupted, the same call completes it; on an auction that is open with
// the same listing it changes nothing. Any other use of an old id is [protocol.ErrIDUsed].
func (c *Client) OpenAuction(
	ctx context.Context, organiser ed25519.PrivateKey, listing *market.Listing,
) (protocol.Announcement, error) {
	proposal, encoded, err := c.propose(organiser, listing)
	a := protocol.Announcement{Proposal: proposal}
	if err == nil {
		err = c.checkReplaced(ctx, listing.Terms)
	}
	if err != nil {
		return a, err
	}
	o := opening{key: organiser, spare: c.cluster.Spares(proposal)}
	o.Client, err = c.connectAs(organiser)
	if err != nil {
		return a, err
	}
	defer o.Close() //nolint:errcheck // the nodes' answers are all that matters

	// Proposing stores nothing, so a refusal here leaves the id free.
	states, err := step(ctx, o, func(ctx context.Context, i int) (protocol.State, error) {
		return wire.Propose.Do(ctx, o.caller, i, proposal)
	})
	switch {
	case errors.Is(err, ErrTooFewNodes) && o.spare:
		return a, fmt.Errorf("%w\nOpening takes three nodes: start one that is down, and repeat the command", err)
	case errors.Is(err, ErrTooFewNodes):
		return a, fmt.Errorf("%w\nOpening takes every node: start those that are down, and repeat the command", err)
	case errors.Is(err, protocol.ErrIDUsed):
		return a, c.whyIDUsed(ctx, proposal, err)
	case err != nil:
		return a, err
	}
	err = o.upload(ctx, proposal, encoded, states)
	if err == nil {
		a, err = o.announce(ctx, proposal)
	}
	if err != nil {
		err = fmt.Errorf("%w; the opening is unfinished, and the same command completes it", err)
		return protocol.Announcement{Proposal: proposal}, err
	}
	return a, nil
}

// whyIDUsed puts the client's own advice in place of a node's refusal, if the id is that of a
// live auction. A cheater would gladly have the organiser open a second one beside it.
func (c *Client) whyIDUsed(ctx context.Context, p protocol.Proposal, refusal error) error {
	known, err := c.Auction(ctx, p.Terms.ID)
	if err != nil || known.State.Final() {
		return refusal
	}
	same := known.Announcement.Proposal.Digest() == p.Digest()
	if same && known.State.Compare(protocol.Open) <= 0 {
		return fmt.Errorf("a node calls the id taken, but auction %s is %s with these very terms and this list. "+
			"Do not open it under another id: see ddsm-node status, and tell the operators", p.Terms.ID, known.State)
	}
	return protocol.IDUsed(p.Terms.ID, known.State)
}

func (o opening) upload(
	ctx context.Context, p protocol.Proposal, listing []byte, states answers[protocol.State],
) error {
	_, err := step(ctx, o, func(ctx context.Context, i int) (wire.None, error) {
		if states[i].value != "" {
			return wire.None{}, nil
		}
		// The time allowed grows with the listing, at a slow line's pace.
		const bytesPerSecond = 100_000
		timeout := o.timeout + time.Duration(len(listing)/bytesPerSecond)*time.Second
		none, stream, err := wire.Upload.Open(ctx, o.caller.WithTimeout(timeout), i, p, listing)
		if err == nil {
			_ = stream.Close()
		}
		return none, err
	})
	return err
}

func (o opening) announce(ctx context.Context, p protocol.Proposal) (a protocol.Announcement, err error) {
	if o.spare {
		a, err = o.draft(ctx, p)
	} else {
		a, err = o.prepare(ctx, p)
	}
	if err == nil && len(a.Signatures) == 0 {
		// Among four, one node may have had to fetch its keys before the others could sign.
		err = o.endorse(ctx, &a)
		if err != nil && o.spare {
			err = o.endorse(ctx, &a)
		}
	}
	if err == nil {
		_, err = step(ctx, o, func(ctx context.Context, i int) (wire.None, error) {
			return wire.Publish.Do(ctx, o.caller, i, a)
		})
	}
	return a, err
}

// prepare has every node make its share keys.
func (o opening) prepare(ctx context.Context, p protocol.Proposal) (protocol.Announcement, error) {
	a := protocol.Announcement{Proposal: p}
	parts, err := step(ctx, o, func(ctx context.Context, i int) (wire.Prepared, error) {
		return wire.Prepare.Do(ctx, o.caller, i, p)
	})
	for _, part := range parts {
		a.Key, a.ShareKeys = part.value.Key, append(a.ShareKeys, part.value.ShareKey)
	}
	return a, err
}

// endorse gathers the nodes' signatures. Under private terms it gives each node the seeds of
// the share keys that it holds, and no others, over a connection that only that node can read.
func (o opening) endorse(ctx context.Context, a *protocol.Announcement) error {
	seeds := a.CommitSeeds(o.key)
	unsigned := *a
	signatures, err := step(ctx, o, func(ctx context.Context, i int) (signature protocol.Hex, err error) {
		if unsigned.Proposal.Private() {
			seeded := wire.SeededAnnouncement{Announcement: unsigned, Seeds: o.seedsOf(i, unsigned.Proposal, seeds)}
			signature, err = wire.EndorsePrivate.Do(ctx, o.caller, i, seeded)
		} else {
			signature, err = wire.Endorse.Do(ctx, o.caller, i, unsigned)
		}
		if err == nil {
			err = unsigned.VerifyEndorsement(o.cluster, i, signature)
		}
		if err != nil {
			return nil, err
		}
		return signature, nil
	})
	if err != nil {
		return err
	}
	for _, signature := range signatures {
		a.Signatures = append(a.Signatures, signature.value)
	}
	return nil
}

// seedsOf are those of the organiser's seeds that a member may have.
func (o opening) seedsOf(member int, p protocol.Proposal, all []private.Seed) (seeds []private.Seed) {
	if len(all) > 0 {
		for _, shareKey := range o.cluster.HeldBy(member, p) {
			seeds = append(seeds, all[shareKey])
		}
	}
	return seeds
}
