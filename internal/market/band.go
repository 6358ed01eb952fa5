package market

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// The limits of bands.
const (
	MaxBands        = 32
	MegahertzPlaces = 6                 // the decimals that are kept
	maxHertz        = 3_000_000_000_000 // where radio waves end
)

// A Band gives a run of channels their frequencies, one above the other. No block crosses its ends.
type Band struct {
	_           struct{} `cbor:",toarray"`
	First, Last int      // channel numbers
	LowHz       int64    // the lower edge of the first channel
	WidthHz     int64    // of each channel
}

// Megahertz writes a frequency as an exact decimal.
func Megahertz(hertz int64) string { return decimal(hertz, MegahertzPlaces) }

// Hertz is the edges of a channel, if one of the bands has it.
func (t Terms) Hertz(channel int) (low, high int64, ok bool) {
	i := bandOf(t.Bands, channel)
	if i < 0 {
		return 0, 0, false
	}
	return t.Bands[i].edge(channel), t.Bands[i].edge(channel + 1), true
}

// bandOf is the index of a channel's band, or -1.
func bandOf(bands []Band, channel int) int {
	return slices.IndexFunc(bands, func(b Band) bool { return b.First <= channel && channel <= b.Last })
}

// edge is the lower one of a channel.
func (b Band) edge(channel int) int64 { return b.LowHz + int64(channel-b.First)*b.WidthHz }

func (b Band) highHz() int64 { return b.edge(b.Last + 1) }

// String is like "channels 1 to 7 (3550 to 3620 MHz)".
func (b Band) String() string {
	return fmt.Sprintf("channels %d to %d (%s to %s MHz)", b.First, b.Last, Megahertz(b.LowHz), Megahertz(b.highHz()))
}

// Fault says what is wrong with b, or why it cannot join other bands that are sound.
// It is empty if nothing is, and otherwise follows the word "bands".
func (b Band) Fault(others []Band) string {
	switch {
	case len(others) >= MaxBands:
		return fmt.Sprintf("are over the limit of %d", MaxBands)
	case b.First < 1 || b.Last > MaxChannel:
		return fmt.Sprintf("must have channel numbers from 1 to %d", MaxChannel)
	case b.Last < b.First:
		return "must not have last_channel below first_channel"
	case b.LowHz <= 0 || b.WidthHz <= 0:
		return "must have low_mhz and width_mhz above 0"
	case b.LowHz > maxHertz || b.WidthHz > maxHertz || b.highHz() > maxHertz:
		return fmt.Sprintf("must lie below %s MHz: are these megahertz?", Megahertz(maxHertz))
	}
	for _, other := range others {
		if b.First <= other.Last && other.First <= b.Last {
			return fmt.Sprintf("overlap in their numbers: %v and %v. A number is one frequency", other, b)
		}
		if b.LowHz < other.highHz() && other.LowHz < b.highHz() {
			return fmt.Sprintf("overlap in their frequencies: %v and %v. Leases in the two would interfere", other, b)
		}
	}
	return ""
}

func bandsInWords(bands []Band) string {
	sentences := make([]string, len(bands))
	for i, b := range bands {
		sentences[i] = fmt.Sprintf("Channels %d to %d lie from %s to %s MHz, and are %s MHz wide.",
			b.First, b.Last, Megahertz(b.LowHz), Megahertz(b.highHz()), Megahertz(b.WidthHz))
	}
	return strings.Join(sentences, " ")
}

// BandList is the [Value] of a term that holds bands.
type BandList struct{ Field *[]Band }

func (v BandList) isZero() bool { return len(*v.Field) == 0 }

func (v BandList) fault() string {
	bands := *v.Field
	for i, b := range bands {
		fault := b.Fault(bands[:i])
		if fault != "" {
			return fault
		}
	}
	inOrder := slices.IsSortedFunc(bands, func(a, b Band) int { return a.First - b.First })
	return unless(inOrder, "are not in the order of their channels")
}

// bandJSON has the keys and units of a terms file.
type bandJSON struct {
	First int    `json:"first_channel"`
	Last  int    `json:"last_channel"`
	Low   string `json:"low_mhz"`
	Width string `json:"width_mhz"`
}

func (v BandList) writeJSON() ([]byte, error) {
	var written []bandJSON
	for _, b := range *v.Field {
		written = append(written, bandJSON{b.First, b.Last, Megahertz(b.LowHz), Megahertz(b.WidthHz)})
	}
	return json.Marshal(written)
}

func (v BandList) readJSON(data []byte) error {
	var written []bandJSON
	if err := unmarshalStrictly(data, &written); err != nil {
		return err
	}
	var e exactReader
	for _, b := range written {
		low, width := e.scaled(b.Low, MegahertzPlaces), e.scaled(b.Width, MegahertzPlaces)
		*v.Field = append(*v.Field, Band{First: b.First, Last: b.Last, LowHz: low, WidthHz: width})
	}
	return e.err
}
