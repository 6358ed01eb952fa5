package market

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/fxamacker/cbor/v2"

	"auctioneer/ddsm"
)

// The limits of listed conflicts.
const (
	MaxConflicts  = 2_000_000 // in one auction
	MaxSeparation = ddsm.MaxSeparation
)

// A Conflict is a pair of buyers who may not share a channel wherever they
// are, by their indices in [Listing.Participants], A < B.
//
// Under per-site an entry stands for its site, and the two may be in different pools.
type Conflict struct {
	A, B       uint32
	Separation uint8 `json:",omitempty"` // 0 for the default of 1; read it with [Conflict.Gap]
}

// NewConflict keeps the channel numbers of two entries at least separation apart,
// which is from 1 to [MaxSeparation].
func NewConflict(a, b uint32, separation int) Conflict {
	c := Conflict{A: min(a, b), B: max(a, b)}
	if separation > 1 {
		c.Separation = uint8(separation)
	}
	return c
}

// Gap is how far the two's channel numbers must differ.
func (c Conflict) Gap() int { return max(1, int(c.Separation)) }

// Compare orders conflicts as a [Listing] holds them, which has one for a pair at most.
func (c Conflict) Compare(d Conflict) int {
	return cmp.Or(cmp.Compare(c.A, d.A), cmp.Compare(c.B, d.B))
}

// Widest sorts conflicts, and keeps the one with the largest separation for each pair.
func Widest(conflicts []Conflict) []Conflict {
	slices.SortFunc(conflicts, func(c, d Conflict) int { return cmp.Or(c.Compare(d), d.Gap()-c.Gap()) })
	return slices.CompactFunc(conflicts, func(c, d Conflict) bool { return c.Compare(d) == 0 })
}

// The first bytes of CBOR's arrays of two and of three items.
const pairHead, tripleHead = 0x82, 0x83

var errConflictForm = errors.New("a conflict is not two entries, with or without a separation above 1")

// MarshalCBOR writes [A, B], or [A, B, Separation] if that is not the default.
func (c Conflict) MarshalCBOR() ([]byte, error) {
	if c.Separation == 0 {
		return cbor.Marshal([2]uint32{c.A, c.B})
	}
	return cbor.Marshal([3]uint32{c.A, c.B, uint32(c.Separation)})
}

// UnmarshalCBOR reads [Conflict.MarshalCBOR].
func (c *Conflict) UnmarshalCBOR(data []byte) error {
	if len(data) == 0 || data[0] != pairHead && data[0] != tripleHead {
		return errConflictForm
	}
	var items [3]uint32
	if err := cbor.Unmarshal(data, &items); err != nil {
		return err
	}
	if data[0] == tripleHead && (items[2] < 2 || items[2] > MaxSeparation) {
		return errConflictForm
	}
	*c = Conflict{A: items[0], B: items[1], Separation: uint8(items[2])}
	return nil
}

func (l *Listing) checkConflicts() error {
	if len(l.Conflicts) > MaxConflicts {
		return fmt.Errorf("%d conflicts are listed: the limit is %d", len(l.Conflicts), MaxConflicts)
	}
	isBuyer := func(i uint32) bool { return i < uint32(len(l.Participants)) && l.Participants[i].Role == Buyer }
	perSite := l.Terms.PerSite()
	for i, c := range l.Conflicts {
		switch {
		case c.A >= c.B || !isBuyer(c.A) || !isBuyer(c.B):
			return fmt.Errorf("conflict %d is not a pair of two listed buyers", i+1)
		case !perSite && l.Participants[c.A].Pool != l.Participants[c.B].Pool:
			return fmt.Errorf("conflict %d is between two pools, which know nothing of each other", i+1)
		case !perSite && c.Separation != 0:
			return fmt.Errorf(`conflict %d has a separation, which needs mechanism = "per-site"`, i+1)
		case c.Separation == 1 || c.Separation > MaxSeparation:
			return fmt.Errorf("conflict %d has a separation that is neither left out nor from 2 to %d",
				i+1, MaxSeparation)
		case i > 0 && l.Conflicts[i-1].Compare(c) >= 0:
			return fmt.Errorf("conflict %d is listed twice or out of order", i+1)
		}
	}
	return nil
}

// Among is the listing of only some entries, given by their indices in rising order.
// Under per-site a conflict passes to the first entry that is left of each site.
func (l *Listing) Among(entries []int) *Listing {
	among := &Listing{Terms: l.Terms, Participants: make([]Participant, len(entries))}
	for i, entry := range entries {
		among.Participants[i] = l.Participants[entry]
	}
	among.PoolTerms = among.ListedOf(l.PoolTerms)
	if len(l.Conflicts) == 0 {
		return among
	}
	place := make(map[string]uint32, len(entries))
	for i := range slices.Backward(entries) {
		place[among.Participants[i].SiteID()] = uint32(i)
	}
	for _, c := range l.Conflicts {
		a, hasA := place[l.Participants[c.A].SiteID()]
		b, hasB := place[l.Participants[c.B].SiteID()]
		if hasA && hasB && a != b {
			among.Conflicts = append(among.Conflicts, NewConflict(a, b, c.Gap()))
		}
	}
	among.Conflicts = Widest(among.Conflicts)
	return among
}
