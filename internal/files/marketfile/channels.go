package marketfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// limits are what a buyer's row says of the channels that it can use.
type limits struct {
	listed, excluded []market.ChannelRange
	minHz, maxHz     int64 // 0 if not given
}

func (l limits) tuned() bool { return l.minHz != 0 || l.maxHz != 0 }
func (l limits) given() bool { return l.listed != nil || l.excluded != nil || l.tuned() }

// eachCell reads the filled cells of a column that is for one role, and warns of the other role's.
func (t *participantTable) eachCell(h heading, role market.Role, read func(s *site) error) error {
	var misplaced tally
	err := t.eachSite(func(s *site) error {
		cell := s.row.Label(h.column)
		if cell == "" || cell == "-" || cell == "–" {
			return nil
		}
		if s.Role != role {
			misplaced.add(s.ID)
			return nil
		}
		if err := checkCell(t.sheet, s.row, h.column); err != nil {
			return err
		}
		if err := read(s); err != nil {
			return s.errorf("%q: %.40q under %s %w", s.ID, cell, t.Name(h.column), err)
		}
		return nil
	})
	t.use(fmt.Sprintf("%ss' %s", role, h.of.name()), h.column)
	if misplaced.n > 0 {
		t.warnf(`column %s is for %ss, and is not read in %s: a seller's number goes under "channel", `+
			`and what a buyer can use under "channels"`, t.Name(h.column), role, misplaced.rows())
	}
	return err
}

func (t *participantTable) readChannelNumbers(h heading) error {
	return t.eachCell(h, market.Seller, func(s *site) error {
		list, err := readChannelList(s.row, h.column)
		switch {
		case err != nil && !errors.Is(err, errNotList):
			return err
		case len(list) != 1 || list[0].First != list[0].Last:
			return errNotOneChannel
		}
		s.Channel = list[0].First
		return nil
	})
}

var errNotOneChannel = errors.New(`is not one channel's number: for several, give the first, ` +
	`and how many under "quantity"`)

func (t *participantTable) readUsableChannels(h heading) error {
	err := t.eachCell(h, market.Buyer, func(s *site) (err error) {
		if !wordsIn("all any *").has(strings.ToLower(s.row.Cell(h.column))) {
			s.limits.listed, err = readChannelList(s.row, h.column)
		}
		return err
	})
	if err != nil {
		return err
	}
	if t.mayCountChannels(h) {
		t.warnf(`column %s is read as channel numbers, and gives each buyer only one to use: `+
			`if it counts channels, name it "quantity"`, t.Name(h.column))
	}
	// Numbers from 1 must not stand in for those that a seller has put in the wrong column.
	return t.eachSite(func(s *site) error {
		if s.Role == market.Seller && s.Channel == 0 && hasDigit(s.row.Cell(h.column)) {
			return s.errorf(`%q: column %s is for buyers: give a seller's number under "channel", `+
				`and how many it offers from there on under "quantity"`, s.ID, t.Name(h.column))
		}
		return nil
	})
}

// mayCountChannels reports whether a column that is named just "channels" has single numbers only.
func (t *participantTable) mayCountChannels(h heading) bool {
	listed := func(s *site) bool { return s.limits.listed != nil }
	noCount := func(s *site) bool {
		list := s.limits.listed
		isRange := len(list) == 1 && list[0].First != list[0].Last
		return s.Role == market.Buyer && (s.quantity > 1 || len(list) > 1 || isRange)
	}
	plain := textfile.Keyword(t.Heading(h.column)) == h.of.name()
	return plain && slices.ContainsFunc(t.sites, listed) && !slices.ContainsFunc(t.sites, noCount)
}

func (t *participantTable) readExcludedChannels(h heading) error {
	return t.eachCell(h, market.Buyer, func(s *site) (err error) {
		if !strings.EqualFold(s.row.Cell(h.column), "none") {
			s.limits.excluded, err = readChannelList(s.row, h.column)
		}
		return err
	})
}

func (t *participantTable) readLeastBlocks(h heading) error {
	return t.eachCell(h, market.Buyer, func(s *site) error {
		cell, err := s.row.Measure(h.column)
		if err != nil {
			return err
		}
		least, ok := wholeNumber(cell, s.quantity)
		if !ok {
			return fmt.Errorf("must be a whole number of channels, from 1 to the row's quantity of %d", s.quantity)
		}
		if least > 1 {
			s.Least = least
		}
		return nil
	})
}
