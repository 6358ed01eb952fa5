package protocol

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// MaxOutcomeJSONBytes is a fit limit for reading an outcome's file.
const MaxOutcomeJSONBytes = 512 << 20

var errTooLarge = errors.New("not an outcome: it has more items than any auction's; " +
	"if a later release wrote it, upgrade this program")

// ParseOutcome reads an outcome's JSON, which [json.Marshal] writes. White
// space and the order of keys are free. Any other departure is an error, so
// that no reader can take the file to say something that was not certified.
// It does not verify.
func ParseOutcome(data []byte) (*Outcome, error) {
	theirs, err := fingerprint(data)
	if errors.Is(err, errTooLarge) {
		return nil, err
	}
	var o Outcome
	err = json.Unmarshal(data, &o)
	switch {
	case o.Version < 0 || o.Version > market.LatestOutcomeVersion:
		return nil, fmt.Errorf("the outcome has version %d, and this program reads versions %d to %d: "+
			"upgrade this program", o.Version, market.OutcomeVersion, market.LatestOutcomeVersion)
	case err != nil:
		return nil, fmt.Errorf("not an outcome: %w", err)
	case len(o.Proof.Certificate) == 0:
		return nil, errors.New("the outcome has no certificate: " +
			"get a cluster's outcome with ddsm-bidder result --json")
	}
	written, err := json.Marshal(o)
	if err != nil {
		return nil, fmt.Errorf("not an outcome: %w", err)
	}
	ours, err := fingerprint(written)
	if err != nil || ours != theirs || o.misplacesNull() {
		return nil, errors.New("the outcome was changed: a field is added, missing, repeated or respelt; " +
			"if a later release wrote it, upgrade this program")
	}
	if err := o.checkDisclosure(); err != nil {
		return nil, err
	}
	return &o, nil
}

// misplacesNull reports whether o has null for an empty list, or the reverse. The
// certificate cannot tell them apart.
func (o *Outcome) misplacesNull() bool {
	perSite := o.Terms.PerSite()
	switch {
	case o.Roster == nil || (o.Order != nil) != perSite:
		return true
	case len(o.Pools) > 0 && (o.Groups != nil || o.Trades != nil):
		return true
	}
	return slices.ContainsFunc(o.ByPool(), func(p market.PoolOutcome) bool {
		return (p.Groups == nil) != perSite || p.Trades == nil && o.Private == nil
	})
}

// A fingerprinter hashes JSON whatever the order of its keys, and counts down the items
// that its lists may still have.
type fingerprinter struct {
	*json.Decoder
	conflicts, others int
}

// fingerprint refuses what no outcome could hold. Decoding such a file would take fifty
// times its size in memory.
func fingerprint(data []byte) (string, error) {
	// An entry is on the roster, in a group and in a trade, and may be alone in both. Under
	// per-site it is on the roster, in the order and in a trade.
	const others = max(5*ddsm.MaxParticipants, 3*ddsm.MaxEntries) + 2*market.MaxPools +
		MaxAdmissions + MaxAdmittedRows
	const conflicts = market.MaxConflicts + MaxAdmittedConflicts
	f := fingerprinter{json.NewDecoder(bytes.NewReader(data)), conflicts, others}
	return f.value(0, &f.others)
}

func (f *fingerprinter) value(depth int, room *int) (string, error) {
	token, err := f.Token()
	if err != nil {
		return "", err
	}
	bracket, nested := token.(json.Delim)
	if !nested {
		return fmt.Sprintf("%T %#v,", token, token), nil
	}
	if depth == maxNesting {
		return "", errTooLarge
	}
	h := sha256.New()
	var fields []string
	for f.More() {
		item, err := f.value(depth+1, &f.others)
		if err == nil && bracket == '{' {
			item, err = f.field(depth, item)
			fields = append(fields, item)
		} else {
			*room--
			h.Write([]byte(item))
		}
		if *room < 0 || len(fields) > maxFields {
			err = errTooLarge
		}
		if err != nil {
			return "", err
		}
	}
	slices.Sort(fields)
	h.Write([]byte(strings.Join(fields, "")))
	_, err = f.Token()
	return bracket.String() + string(h.Sum(nil)), err
}

func (f *fingerprinter) field(depth int, name string) (string, error) {
	room := &f.others
	if name == `string "conflicts",` {
		room = &f.conflicts
	}
	value, err := f.value(depth+1, room)
	return name + value, err
}
