package client

import (
	"encoding/json"
	"io"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
	"auctioneer/internal/results"
)

// A Lease is all that one site holds.
type Lease struct {
	_                extensible
	Site, Firm, Pool string
	// FirstChannel and LastChannel are the ends of its block. They are 0 unless [Terms.PerSite].
	FirstChannel, LastChannel int
	LowMHz, HighMHz           string // the block's edges, if the terms have bands
	Pays                      string // for all its channels
	From, To                  string // its first and last day, like "2027-03-01", if the terms say
	// The place is that of a [Participant].
	Lat, Lon, X, Y, Radius string
	Description            string   // the site's
	Sellers                []string // the id of each channel's seller
	Key                    string   // as [Key.Public] writes it
}

// A Register lists leases, one for each site that holds a channel. A change to its
// fields changes nothing that methods do.
type Register struct {
	_      extensible
	Leases []Lease

	register *results.Register
}

func newRegister(register *results.Register) *Register {
	r := &Register{register: register}
	for _, l := range register.Leases {
		r.Leases = append(r.Leases, Lease{
			Site: l.Site, Firm: l.Firm, Pool: l.Pool, FirstChannel: l.FirstChannel, LastChannel: l.LastChannel,
			LowMHz: l.LowMHz, HighMHz: l.HighMHz, Pays: l.Pays, From: l.From, To: l.To,
			Lat: l.Lat, Lon: l.Lon, X: l.X, Y: l.Y, Radius: l.Radius,
			Description: l.Description, Sellers: append([]string(nil), l.Sellers...), Key: l.Key.String(),
		})
	}
	return r
}

// MarshalJSON writes what "ddsm-node auction settle --leases --json" prints.
func (r Register) MarshalJSON() ([]byte, error) {
	if r.register == nil {
		return nil, errNotMade
	}
	return json.Marshal(r.register)
}

// WriteGeoJSON writes a feature for each lease, for a GIS. Its errors include [ErrNotOnEarth].
func (r *Register) WriteGeoJSON(w io.Writer) error {
	if r.register == nil {
		return errNotMade
	}
	return r.register.WriteGeoJSON(w)
}

// WriteCSV writes a row for each lease.
func (r *Register) WriteCSV(w io.Writer) error {
	return r.withSheet(func(sheet textfile.Sheet) error { return textfile.WriteCSV(w, sheet.Rows) })
}

// WriteWorkbook is [Register.WriteCSV] as an xlsx workbook.
func (r *Register) WriteWorkbook(w io.Writer) error {
	return r.withSheet(func(sheet textfile.Sheet) error { return sheet.WriteWorkbook(w) })
}

// Save writes a new file, as [Settlement.Save] does.
func (r *Register) Save(path string) error {
	return r.withSheet(func(sheet textfile.Sheet) error { return sheet.Save(path) })
}

func (r *Register) withSheet(use func(textfile.Sheet) error) error {
	if r.register == nil {
		return errNotMade
	}
	return use(r.register.Sheet())
}

// Block writes channel numbers for people, with any megahertz: "channels 1-4 (3550-3590 MHz)".
func (t Terms) Block(first, last int) string {
	return results.BlockInWords(t.terms, market.ChannelRange{First: first, Last: last})
}
