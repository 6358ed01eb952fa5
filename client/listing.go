package client

import (
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
)

// A Listing is an auction that is ready to be opened: its terms, and who may bid.
type Listing struct {
	_ extensible
	// Columns says, for each table, which columns were read and as what.
	Columns []string
	// Warnings are about what may be wrong in the tables, such as a place at
	// 0, 0. Look at them first: little can be changed once an auction is open.
	// [Client.OpenAuction] passes those still here to [Options.Warn].
	Warnings []string

	listing *market.Listing
}

// Files say how tables are read.
type Files struct {
	_ extensible
	// Encoding is the code page of tables that are not Unicode, such as
	// "windows-1250". If it is empty, Windows-1252 is guessed, with a warning.
	Encoding string
	// EncodingOf overrides Encoding for single files, by path or by base name.
	EncodingOf map[string]string
	// Areas, unless it is empty, is a GeoJSON file of the pools' polygons. A site without a pool gets
	// the one that contains it. One just outside its own gets a warning, and one further out is refused.
	Areas string
	// AreaProperty is the property that gives each area its pool, such as "GEOID".
	// It is "pool" if it is empty, and "id" is the feature's own id.
	AreaProperty string
	// PublishAreas makes the borders of the auction's pools public, for the maps of the board and the
	// bidder's page. They are simplified to at most 100,000 points and 1 MiB. See [List.WriteAreas].
	PublishAreas bool
	// Columns, unless it is nil, is told for each table which columns were read and as what.
	Columns func(string)
}

func (f Files) reader(warn func(string)) marketfile.Reader {
	notify := func(n marketfile.Notice) {
		if n.Warning {
			warn(n.String())
		} else if f.Columns != nil {
			f.Columns(n.String())
		}
	}
	return marketfile.Reader{
		Areas: f.Areas, AreaProperty: f.AreaProperty, PublishAreas: f.PublishAreas,
		Encoding: f.Encoding, EncodingOf: f.EncodingOf, Notify: notify,
	}
}

// LoadListing is [Files.LoadListing] with no encoding named.
func LoadListing(terms string, participants ...string) (*Listing, error) {
	return Files{}.LoadListing(terms, participants...)
}

// LoadListing reads and checks a terms file and tables of participants, as
// "ddsm-node auction open" does. An error ends in the warnings, which may explain it.
func (f Files) LoadListing(terms string, participants ...string) (*Listing, error) {
	l, tell := new(Listing), f.Columns
	f.Columns = func(columns string) {
		if l.Columns = append(l.Columns, columns); tell != nil {
			tell(columns)
		}
	}
	reader := f.reader(func(warning string) { l.Warnings = append(l.Warnings, warning) })
	var err error
	if l.listing, err = reader.Listing(terms, participants...); err != nil {
		return nil, withWarnings(err, l.Warnings)
	}
	return l, nil
}

// ID is the auction's id.
func (l *Listing) ID() string { return l.listing.Terms.ID }

// LoadSites reads one firm's table of participants as [Files.LoadListing] would, so that
// the firm can check it before sending it in. The entries are in id order. Conflicts are
// not read, and a table with no keys is only warned of. The warnings may explain an error.
func (f Files) LoadSites(path string) (entries []Participant, warnings []string, _ error) {
	found, err := f.reader(func(warning string) { warnings = append(warnings, warning) }).Sites(path)
	for _, p := range found {
		entries = append(entries, newParticipant(p))
	}
	return entries, warnings, err
}
