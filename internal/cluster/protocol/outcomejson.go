package protocol

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/market"
)

// MaxOutcomeJSONBytes is a fit limit for reading an outcome's file.
const MaxOutcomeJSONBytes = 512 << 20

// ParseOutcome reads an outcome's JSON, which [json.Marshal] writes. White
// space and the order of keys are free. Any other departure is an error, so
// that no reader can take the file to say something that was not certified.
// It does not verify.
func ParseOutcome(data []byte) (*Outcome, error) {
	var o Outcome
	err := json.Unmarshal(data, &o)
	switch {
	case o.Version < 0 || o.Version > market.PrivatePoolsOutcomeVersion:
		return nil, fmt.Errorf("the outcome has version %d, and this program reads versions %d to %d: upgrade this program", o.Version, market.OutcomeVersion, market.PrivatePoolsOutcomeVersion)
	case err != nil:
		return nil, fmt.Errorf("not an outcome: %w", err)
	case len(o.Proof.Certificate) == 0:
		return nil, errors.New("the outcome has no certificate: get a cluster's outcome with ddsm-bidder result --json")
	}
	written, err := json.Marshal(o)
	if err != nil {
		return nil, fmt.Errorf("not an outcome: %w", err)
	}
	ours, _ := fingerprint(json.NewDecoder(bytes.NewReader(written)))
	theirs, err := fingerprint(json.NewDecoder(bytes.NewReader(data)))
	if err != nil || ours != theirs || o.misplacesNull() {
		return nil, errors.New("the outcome was changed: a field is added, missing, repeated or respelt; if a later release wrote it, upgrade this program")
	}
	if err := o.checkDisclosure(); err != nil {
		return nil, err
	}
	return &o, nil
}

// misplacesNull reports whether o has null for an empty list, or the reverse. The
// certificate cannot tell them apart.
func (o *Outcome) misplacesNull() bool {
	return o.Roster == nil || len(o.Pools) > 0 && (o.Groups != nil || o.Trades != nil) ||
		slices.ContainsFunc(o.ByPool(), func(p market.PoolOutcome) bool { return p.Groups == nil || p.Trades == nil && o.Private == nil })
}

// fingerprint hashes the next JSON value, whatever the order of its keys.
func fingerprint(d *json.Decoder) (string, error) {
	token, err := d.Token()
	if err != nil {
		return "", err
	}
	bracket, nested := token.(json.Delim)
	if !nested {
		return fmt.Sprintf("%T %#v,", token, token), nil
	}
	var items []string
	for d.More() {
		item, err := fingerprint(d)
		if err == nil && bracket == '{' {
			var value string
			value, err = fingerprint(d)
			item += value
		}
		if err != nil {
			return "", err
		}
		items = append(items, item)
	}
	if bracket == '{' {
		slices.Sort(items)
	}
	h := sha256.New()
	for _, item := range items {
		h.Write([]byte(item))
	}
	_, err = d.Token()
	return bracket.String() + string(h.Sum(nil)), err
}
