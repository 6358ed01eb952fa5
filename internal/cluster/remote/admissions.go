package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

var errNoAdmission = errors.New("no node supplied the rows that the organiser admitted for this key: try again")

type indexes = answers[wire.AdmissionIndex]

// askIndexes waits for so many nodes. It needs a majority's word, since that includes an honest node's.
func (c *Client) askIndexes(ctx context.Context, id string, key market.Key, await int) (indexes, error) {
	got := ask(ctx, c, func(ctx context.Context, node int) (wire.AdmissionIndex, error) {
		return wire.Admissions.Do(ctx, c.caller, node, wire.AdmissionsRequest{Auction: id, Bidder: key})
	}, func(got indexes) bool { return got.succeeded() >= await }, readGrace)
	if got.succeeded() < c.cluster.Majority() {
		return got, got.confirmedFailure(c.cluster.Majority())
	}
	return got, nil
}

// admissions are all that the nodes show of an unfinished auction. An error says that there may be more.
func (c *Client) admissions(ctx context.Context, auction protocol.Announcement) (protocol.Admissions, error) {
	if !auction.Proposal.Terms.Amendable {
		return nil, nil
	}
	got, tooFew := c.askIndexes(ctx, auction.Proposal.Terms.ID, market.Key{}, c.cluster.Majority())
	all, err := c.fetchAdmissions(ctx, auction, got, nil)
	return all, errors.Join(tooFew, err)
}

// fetchAdmissions adds to those that are held all that any of the nodes can show.
func (c *Client) fetchAdmissions(
	ctx context.Context, auction protocol.Announcement, got indexes, held protocol.Admissions,
) (protocol.Admissions, error) {
	for {
		number := len(held) + 1
		a, err := c.fetchAdmission(ctx, auction, got, number)
		switch {
		case err == nil:
			held = append(held, a)
		case got.count(holds(number)) > 1: // one node may boast of admissions that do not exist
			return held, err
		default:
			return held, ctx.Err()
		}
	}
}

func holds(number int) func(answer[wire.AdmissionIndex]) bool {
	return func(a answer[wire.AdmissionIndex]) bool { return a.err == nil && a.value.Count >= number }
}

// fetchAdmission asks all nodes that say they hold it, and takes the first that verifies. So no node
// can keep a bidder waiting by a slow answer. Nor can it by a boast: what a majority lacks gets only a moment.
func (c *Client) fetchAdmission(
	ctx context.Context, auction protocol.Announcement, got indexes, number int,
) (protocol.Admission, error) {
	fetching, stop := context.WithCancel(ctx)
	defer stop()
	lacking := got.succeeded() - got.count(holds(number))
	if lacking >= c.cluster.Majority() {
		patience := time.AfterFunc(readGrace, stop)
		defer patience.Stop()
	}
	fetched := ask(ctx, c, func(_ context.Context, node int) (protocol.Admission, error) {
		if !holds(number)(got[node]) {
			return protocol.Admission{}, fmt.Errorf("%s does not show it", c.cluster.Members[node].Name)
		}
		return c.caller.FetchAdmission(fetching, node, auction, number)
	}, func(fetched answers[protocol.Admission]) bool { return fetched.succeeded() > 0 }, 0)
	for _, a := range fetched {
		if a.err == nil {
			return a.value, nil
		}
	}
	return protocol.Admission{}, fmt.Errorf("no node supplied admission %d: %s", number, fetched.problems())
}

// findRows gives a bidder, who has its rows in the list, those of its admissions.
func (b *Bidder) findRows(ctx context.Context, key market.Key) error {
	c := b.client
	got, err := c.askIndexes(ctx, b.Announcement.Proposal.Terms.ID, key, c.cluster.Majority())
	if errors.Is(err, protocol.ErrCleared) {
		return ErrLate
	}
	if err != nil {
		return err
	}
	// A lying node can make the present rows seem older than they are. The bidder is then asked
	// about rows that it has accepted before. It cannot be put on newer ones without being asked.
	present := reachedByMajority(c, got, func(i wire.AdmissionIndex) int { return i.Named })
	if present == 0 && len(b.Entries) == 0 {
		present = b.firstOffer(ctx, got, key)
	}
	if present > 0 {
		a, err := b.fetchOwn(ctx, got, key, present)
		if err != nil {
			return err
		}
		b.use(a)
	}
	for _, number := range slices.Backward(numbers(got, func(i wire.AdmissionIndex) int { return i.Last })) {
		if number <= b.Admission {
			break
		}
		a, err := b.fetchOwn(ctx, got, key, number)
		if err == nil {
			b.Offer = &a
			break
		}
	}
	// One node may boast of an admission that does not exist, and one may hide the rows of the standing bid.
	noneLater := func(a answer[wire.AdmissionIndex]) bool { return a.err == nil && a.value.Last <= b.Admission }
	if b.Offer == nil && got.count(noneLater) < c.cluster.Majority() {
		return errors.Join(errNoAdmission, ctx.Err())
	}
	return ctx.Err()
}

// firstOffer is the lowest number that a node gives as the key's first admission, and that is the key's.
func (b *Bidder) firstOffer(ctx context.Context, got indexes, key market.Key) int {
	for _, number := range numbers(got, func(i wire.AdmissionIndex) int { return i.First }) {
		if number <= 0 {
			continue
		}
		_, err := b.fetchOwn(ctx, got, key, number)
		if err == nil {
			return number
		}
	}
	return 0
}

// numbers has one from each node that answered, in rising order.
func numbers(got indexes, of func(wire.AdmissionIndex) int) (all []int) {
	for _, a := range got {
		if a.err == nil {
			all = append(all, of(a.value))
		}
	}
	slices.Sort(all)
	return all
}

// reachedByMajority is the highest number that a majority gives or exceeds. A majority must have answered.
func reachedByMajority(c *Client, got indexes, of func(wire.AdmissionIndex) int) int {
	all := numbers(got, of)
	return all[len(all)-c.cluster.Majority()]
}

// fetchOwn gets an admission, which must be the key's.
func (b *Bidder) fetchOwn(ctx context.Context, got indexes, key market.Key, number int) (protocol.Admission, error) {
	a, err := b.client.fetchAdmission(ctx, b.Announcement, got, number)
	if err != nil || a.Key() != key {
		return protocol.Admission{}, errors.Join(errNoAdmission, err)
	}
	return a, nil
}

// Accept puts the rows of [Bidder.Offer], if there is one, in the place of the bidder's entries.
// The key takes part with them once an envelope that is sent after this counts.
func (b *Bidder) Accept() {
	if b.Offer != nil {
		b.use(*b.Offer)
		b.Offer = nil
	}
}

func (b *Bidder) use(a protocol.Admission) {
	b.Entries, b.Admission, b.admission = a.Rows, a.Number, a.Digest()
}
