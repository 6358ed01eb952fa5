package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/market"
)

// MaxExtensions is how many extensions of one auction a node keeps. It drops the earliest.
const MaxExtensions = 16

// ErrNoExtensions refuses an extension of an auction whose terms allow none.
var ErrNoExtensions = errors.New("the deadline cannot be moved, since the terms have no latest_close")

// An Extension is the organiser's word that an auction closes later. Anyone may pass it on.
type Extension struct {
	_         struct{} `cbor:",toarray"`
	ClosesAt  int64    // Unix seconds
	Signature Hex      // of that time and the announcement
}

// NewExtension signs an extension.
func NewExtension(organiser ed25519.PrivateKey, a Announcement, closesAt time.Time) Extension {
	e := Extension{ClosesAt: closesAt.Unix()}
	e.Signature = sign(organiser, e.digest(a))
	return e
}

func (e Extension) digest(a Announcement) Digest {
	return Sum("extension", timedWord{a.Digest(), e.ClosesAt})
}

// A timedWord is what the organiser signs to tie a time to an auction.
type timedWord struct {
	Announcement Digest
	Time         int64
}

// Deadline is the time to which e extends the auction.
func (e Extension) Deadline() time.Time { return time.Unix(e.ClosesAt, 0).UTC() }

// Verify checks that the announced terms allow e, and that c's organiser signed it.
func (e Extension) Verify(c Cluster, a Announcement) error {
	terms := a.Proposal.Terms
	first, _ := terms.Deadline()
	latest, extendable := terms.LatestDeadline()
	switch {
	case !extendable:
		return ErrNoExtensions
	case e.ClosesAt <= terms.ClosesAt:
		return fmt.Errorf("a new deadline must be later than closes_at, which is %s", first.Format(time.RFC3339))
	case e.ClosesAt > terms.LatestClose:
		return fmt.Errorf("a new deadline may not pass latest_close, which is %s", latest.Format(time.RFC3339))
	case verify(c.Organiser, e.digest(a), e.Signature) != nil:
		return ErrNotOrganiser
	}
	return nil
}

// Extensions are those of one auction, by rising deadline.
type Extensions []Extension

// Deadline is when the auction with those terms closes, and false if the organiser closes it.
func (es Extensions) Deadline(terms market.Terms) (time.Time, bool) {
	if len(es) > 0 {
		return es[len(es)-1].Deadline(), true
	}
	return terms.Deadline()
}

// With returns the extensions with e, if that is later than all. It leaves es as it is.
func (es Extensions) With(e Extension) Extensions {
	if len(es) > 0 && es[len(es)-1].ClosesAt >= e.ClosesAt {
		return es
	}
	kept := es[max(0, len(es)+1-MaxExtensions):]
	return append(slices.Clip(kept), e)
}

// Verify checks each of a node's extensions, their order and their number.
func (es Extensions) Verify(c Cluster, a Announcement) error {
	if len(es) > MaxExtensions {
		return errors.New("there are too many extensions")
	}
	for i, e := range es {
		if i > 0 && e.ClosesAt <= es[i-1].ClosesAt {
			return errors.New("the extensions are out of order")
		}
		if err := e.Verify(c, a); err != nil {
			return err
		}
	}
	return nil
}
