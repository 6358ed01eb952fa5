package audit

import (
	"crypto/ed25519"
	"crypto/subtle"
	"fmt"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/seal"
)

// readers are an organiser and some firms, which own the entries in turn.
type readers struct {
	organiser ed25519.PrivateKey
	firms     []ed25519.PrivateKey
}

func newReaders(firms int) readers {
	r := readers{organiser: loopback.NewKey()}
	for range firms {
		r.firms = append(r.firms, loopback.NewKey())
	}
	return r
}

func (r readers) entries(firm int, plan *ddsm.Plan) (owned []int) {
	for entry := firm; entry < plan.Sellers+plan.Buyers; entry += len(r.firms) {
		owned = append(owned, entry)
	}
	return owned
}

// A privateAuction is announced as a real one is, with fresh share keys.
type privateAuction struct {
	readers
	plan         *ddsm.Plan
	announcement protocol.Announcement
	keys         []*seal.Key
	seeds        []private.Seed // the organiser's
}

func (r readers) announce(plan *ddsm.Plan, shareKeys int) privateAuction {
	a := privateAuction{readers: r, plan: plan, keys: newShareKeys(shareKeys)}
	terms := &a.announcement.Proposal.Terms
	*terms = market.PaperTerms("audit")
	terms.Rules, terms.Disclosure = plan.Rules, market.Private
	for _, key := range a.keys {
		a.announcement.ShareKeys = append(a.announcement.ShareKeys, key.Public())
	}
	a.seeds = a.announcement.CommitSeeds(r.organiser)
	return a
}

// pads has every firm seal its seeds anew, and gives each share key's component of
// the pads for that set of envelopes, with the outcome that names the set.
func (a privateAuction) pads() (pads [][]byte, o *protocol.Outcome, err error) {
	envelopes := make([]protocol.Envelope, len(a.firms))
	for f, key := range a.firms {
		if envelopes[f], err = a.announcement.Seal(key, 1, slices.Repeat([]uint32{1}, len(a.entries(f, a.plan)))...); err != nil {
			return pads, nil, err
		}
	}
	part := protocol.NewPrivatePart(a.announcement, protocol.PlanDigest(a.plan))
	o = &protocol.Outcome{Terms: a.announcement.Proposal.Terms, Private: part}
	o.Proof.Announcement, o.Proof.Envelopes = a.announcement.Digest(), protocol.Sum("audit", envelopes)
	layout := private.LayoutOf(a.plan)
	for j, key := range a.keys {
		pads = append(pads, make([]byte, layout.Bytes()))
		padder := layout.Padder(o.Private.Draw(o.Proof.Announcement, o.Proof.Envelopes), pads[j])
		padder.Organiser(protocol.KeyOf(a.organiser), j, a.seeds[j])
		for f, e := range envelopes {
			_, seed := e.Open(key, j)
			padder.Bidder(e.Bidder, j, seed, a.entries(f, a.plan))
		}
	}
	return pads, o, nil
}

func entryID(entry int) string { return fmt.Sprintf("%04d", entry) }

// publish completes an outcome as the nodes would, but for its certificate.
func (a privateAuction) publish(o *protocol.Outcome, opened secure.PrivateOutcome) error {
	if a.plan.Mechanism == ddsm.PerSite {
		return a.publishSites(o, opened)
	}
	o.SellingPrice, o.GroupPrice, o.Private.Records = new(o.Terms.Amount(opened.Selling)), new(o.Terms.Amount(opened.Group)), opened.Records
	for entry := range a.plan.Sellers + a.plan.Buyers {
		p := market.Participant{ID: entryID(entry), Role: market.Buyer, Key: protocol.KeyOf(a.firms[entry%len(a.firms)])}
		if entry < a.plan.Sellers {
			p.Role = market.Seller
		}
		o.Roster = append(o.Roster, p)
	}
	o.Groups = make([][]string, len(a.plan.Groups))
	for g, group := range a.plan.Groups {
		for _, buyer := range group {
			o.Groups[g] = append(o.Groups[g], entryID(a.plan.Sellers+buyer))
		}
	}
	return nil
}

func (a privateAuction) publishSites(o *protocol.Outcome, opened secure.PrivateOutcome) error {
	listing := siteListing(a.plan.Rules)
	listing.Terms = o.Terms
	for entry := range listing.Participants {
		listing.Participants[entry].Key = protocol.KeyOf(a.firms[entry%len(a.firms)])
	}
	lineups, err := listing.Lineups(nil, sampleBeacon)
	if err != nil {
		return err
	}
	whole := protocol.OutcomeOf(listing, lineups, lineups.Outcome([]market.Result{{Prices: opened.Prices}}).Hidden(), "")
	whole.Private, whole.Proof = o.Private, o.Proof
	whole.Private.Records = opened.Records
	whole.Proof.Beacon = sampleBeacon
	*o = *whole
	return nil
}

func xorAll(parts ...[]byte) []byte {
	sum := make([]byte, len(parts[0]))
	for _, part := range parts {
		subtle.XORBytes(sum, sum, part)
	}
	return sum
}

func (s sample) privateCoins() []byte { return randomBytes(secure.PrivateCoinBytes(s.plan)) }

// opens is what the circuit opens under a pad. One party runs it, for speed.
func (s sample) opens(coins, pad []byte) (secure.PrivateOutcome, error) {
	prices := s.prices()
	in := auction.Input{Masked: prices, A: auction.Part{Pads: make([]uint32, len(prices)), Coins: coins}}
	return secure.ComputePrivate(new(mpc.Clear), s.plan, secure.PrivateInput{Input: in, PadA: pad}, nil)
}

// fixedPriceRules always give the price 2, so that bids decide the winners alone.
func fixedPriceRules(mechanism ddsm.Mechanism) ddsm.Rules {
	rules := ddsm.PaperRules(ddsm.One, 3, 4)
	rules.Mechanism = mechanism
	rules.ListMin, rules.ListMax = 2, 2
	if mechanism == ddsm.Single {
		rules.Split = ddsm.Willing
	}
	return rules
}
