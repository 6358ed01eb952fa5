package marketfile

import (
	"fmt"
	"slices"
	"strconv"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// A site is one row of a table of participants. It stands for one entry or several.
type site struct {
	market.Participant
	quantity int
	limits   limits
	price    uint32
	row      textfile.Row
	table    *participantTable
}

// ids are those of the site's entries.
func (s *site) ids() []string {
	if s.quantity == 1 {
		return []string{s.ID}
	}
	ids := make([]string, s.quantity)
	for i := range ids {
		ids[i] = s.ID + "/" + strconv.Itoa(i+1)
	}
	return ids
}

func (s *site) errorf(format string, args ...any) error {
	return s.table.Errorf(s.row.Line, format, args...)
}

// location says where s stands, in a message about another site.
func (s *site) location(other *site) string {
	if s.table == other.table {
		return "on " + s.table.Where(s.row.Line)
	}
	return fmt.Sprintf("in %s, %s", s.table.File(), s.table.Where(s.row.Line))
}

// A participantTable is a table of participants that is being read.
type participantTable struct {
	*sheet
	headings []heading
	unread   []heading // those about places that were passed over
	read     [2]source // the main sources of the places, if there are any
	sites    []*site
	areas    *areas
	terms    *market.Terms // nil if the auction is not known
	ignored  tally         // the sellers whose places were not read
}

// locates reports whether the place of s is read. A seller's only finds its pool.
func (t *participantTable) locates(s *site) bool { return s.Role == market.Buyer || t.areas != nil }

// mostEntries is the limit of the auction, or of any auction.
func (t *participantTable) mostEntries() int {
	if t.terms == nil {
		return ddsm.MaxEntries
	}
	return t.terms.MostEntries()
}

func (t *participantTable) placed() bool { return t.read[0].topic != unrelated }

// The columns of a layout for participants or prices. Those of the headings follow.
const (
	colID  = iota
	colOwn // the price or the key
	colBid
	colAsk
	colCurrency
	colRole
)

var (
	idColumn   = identityColumn.header()
	keyColumns = []textfile.Column{keyColumn.header(), {Optional: true}, {Optional: true}, {Optional: true}}
)

// layout looks for own, which are colOwn to colCurrency, and sets t.headings.
func (t *participantTable) layout(own []textfile.Column) textfile.Layout {
	required := slices.Concat([]textfile.Column{idColumn}, own, []textfile.Column{roleColumn.header()})
	more := func(header []string) []textfile.Pick {
		t.headings = readHeadings(header)
		return picks(t.headings, len(required))
	}
	return textfile.Layout{MaxRows: t.mostEntries(), Columns: required, More: more}
}

// parse reads all of a table but colOwn and the conflicts.
func (t *participantTable) parse(grids map[string]gridSeen) error {
	if len(t.Rows) == 0 {
		return t.Errorf(0, "there is nobody below the header")
	}
	for _, row := range t.Rows {
		t.sites = append(t.sites, &site{row: row, table: t, quantity: 1})
	}
	if err := t.eachSite((*site).readIdentity); err != nil {
		return err
	}
	t.use("id", colID)
	t.use("role", colRole)
	if err := t.readPlaces(); err != nil {
		return err
	}
	t.warnOfUnread()
	t.checkMetres()
	if err := t.checkGrids(grids); err != nil {
		return err
	}
	if err := t.checkDegrees(); err != nil {
		return err
	}
	if err := t.readColumns(); err != nil {
		return err
	}
	t.warnOfCodePage()
	if t.areas != nil {
		if err := t.areas.place(t.sites); err != nil {
			return err
		}
	}
	t.warnOfPossiblePools()
	t.warnOfWishes()
	return t.eachSite((*site).finish)
}

// eachSite runs a step on every row, and gives the faults of all.
func (t *participantTable) eachSite(step func(*site) error) error {
	return textfile.CheckAll(t.sites, step)
}

// finish checks the site as its last entry, whose id is the longest.
func (s *site) finish() error {
	if s.Role == market.Seller {
		s.Place = market.Place{}
	}
	longest := s.Participant
	if s.quantity > 1 {
		longest.ID += "/" + strconv.Itoa(s.quantity)
	}
	if err := longest.Validate(); err != nil {
		return s.errorf("%w", err)
	}
	return nil
}

func (s *site) readIdentity() error {
	if err := checkCell(s.table.sheet, s.row, colID); err != nil {
		return err
	}
	s.ID = s.row.Label(colID)
	switch role := s.row.Cells[colRole]; textfile.Keyword(role) {
	case "buyer", "buy":
		s.Role = market.Buyer
	case "seller", "sell":
		s.Role = market.Seller
	case "":
		return s.errorf("the role is missing: write %q or %q, or remove the row if it holds totals or notes",
			market.Buyer, market.Seller)
	default:
		return s.errorf("the role is %.20q: it must be %q or %q", role, market.Buyer, market.Seller)
	}
	if s.ID == "" {
		return s.errorf(`the id is empty, and column %s is read as the id: fill it in, or name the right column "id"`,
			s.table.Name(colID))
	}
	if err := s.Validate(); err != nil {
		return s.errorf("%w", err)
	}
	return nil
}
