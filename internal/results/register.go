package results

import (
	"encoding/json"
	"io"
	"strconv"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

const registerVersion = 1

// A Lease is all that one site holds: a firm, a place, a block of megahertz, a period and an amount.
// Only per-site knows the channels' numbers and frequencies.
type Lease struct {
	Site         string `json:"site"`
	Firm         string `json:"firm,omitempty"`
	Pool         string `json:"pool,omitempty"`
	FirstChannel int    `json:"first_channel,omitempty"`
	LastChannel  int    `json:"last_channel,omitempty"`
	LowMHz       string `json:"low_mhz,omitempty"`
	HighMHz      string `json:"high_mhz,omitempty"`
	Pays         string `json:"pays"`
	Currency     string `json:"currency,omitempty"`
	From         string `json:"lease_from,omitempty"`
	To           string `json:"lease_to,omitempty"`

	Lat    string `json:"lat,omitempty"`
	Lon    string `json:"lon,omitempty"`
	X      string `json:"x,omitempty"`
	Y      string `json:"y,omitempty"`
	Radius string `json:"radius,omitempty"`

	Description        string     `json:"description,omitempty"` // the site's
	Sellers            []string   `json:"sellers"`               // the id of each channel's seller
	ChannelDescription string     `json:"channel_description,omitempty"`
	Key                market.Key `json:"key,omitzero"`

	place market.Place
}

// LeaseOf takes a site that holds a channel.
func (v *View) LeaseOf(s *Site) Lease {
	row := s.Row().Cells()
	block := s.Block()
	low, high := Megahertz(v.Terms, block)
	return Lease{
		Site: s.ID, Firm: row.Firm, Pool: row.Pool,
		FirstChannel: block.First, LastChannel: block.Last, LowMHz: low, HighMHz: high,
		Pays: TotalOf(s.Won).Pays, Currency: v.Terms.Currency,
		From: v.Terms.LeaseFrom.String(), To: v.Terms.LeaseTo.String(),
		Lat: row.Lat, Lon: row.Lon, X: row.X, Y: row.Y, Radius: row.Radius,
		Description: row.Description, Sellers: s.SellerIDs(), ChannelDescription: s.descriptions(), Key: row.Key,
		place: s.Row().Place,
	}
}

// A Register is leases, one for each site. Its JSON form is the one that users get.
type Register struct {
	Version int     `json:"version"`
	Auction string  `json:"auction"`
	Leases  []Lease `json:"leases"`

	view *View
}

// Register lists the leases of those of the sites that hold a channel.
func (v *View) Register(sites []*Site) *Register {
	r := &Register{Version: registerVersion, Auction: v.Auction(), Leases: []Lease{}, view: v}
	for _, site := range sites {
		if len(site.Won) > 0 {
			r.Leases = append(r.Leases, v.LeaseOf(site))
		}
	}
	return r
}

// SitesOf lists one key's sites.
func (v *View) SitesOf(key market.Key) (own []*Site) {
	for _, site := range v.Sites {
		if site.Row().Key == key {
			own = append(own, site)
		}
	}
	return own
}

// Sheet has a row for each lease. The place is in the columns in which the list gave it.
func (r *Register) Sheet() textfile.Sheet { return sheetOf("leases", r.Leases, r.columns()) }

func (r *Register) columns() []column[Lease] {
	columns := []column[Lease]{
		text("site", func(l Lease) string { return l.Site }),
		text("firm", func(l Lease) string { return l.Firm }),
		text("pool", func(l Lease) string { return l.Pool }),
		number("first_channel", func(l Lease) string { return unlessZero(l.FirstChannel) }),
		number("last_channel", func(l Lease) string { return unlessZero(l.LastChannel) }),
		number("low_mhz", func(l Lease) string { return l.LowMHz }),
		number("high_mhz", func(l Lease) string { return l.HighMHz }),
		number("pays", func(l Lease) string { return r.view.Terms.Figure(l.Pays) }),
		text("currency", func(l Lease) string { return l.Currency }),
		text("lease_from", func(l Lease) string { return l.From }),
		text("lease_to", func(l Lease) string { return l.To }),
	}
	switch r.view.Surface() {
	case market.Earth:
		columns = append(columns,
			number("lat", func(l Lease) string { return l.Lat }),
			number("lon", func(l Lease) string { return l.Lon }))
	case market.Plane:
		columns = append(columns,
			number("x", func(l Lease) string { return l.X }),
			number("y", func(l Lease) string { return l.Y }))
	}
	return append(columns,
		number("radius", func(l Lease) string { return l.Radius }),
		text("description", func(l Lease) string { return l.Description }),
		number("quantity", func(l Lease) string { return strconv.Itoa(len(l.Sellers)) }),
		text("sellers", func(l Lease) string { return strings.Join(l.Sellers, ", ") }),
		text("channel_description", func(l Lease) string { return l.ChannelDescription }),
		text("key", func(l Lease) string { return l.Key.String() }))
}

// WriteGeoJSON writes a feature for each lease, with the columns of [Register.Sheet] as its
// properties. An empty cell is null. It writes nothing if it returns [ErrNotOnEarth].
func (r *Register) WriteGeoJSON(w io.Writer) error {
	if r.view.Surface() == market.Plane {
		return ErrNotOnEarth
	}
	leases := newLayer[properties[Lease]](r.Auction)
	columns := r.columns()
	for _, lease := range r.Leases {
		leases.add(lease.place, properties[Lease]{columns, lease})
	}
	return json.NewEncoder(w).Encode(leases)
}
