package marketfile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

const keepAsText = `format the column as text and type the list again, or write a range like 1..4`

var (
	errDate    = errors.New("is a date or a time, which a spreadsheet makes of a list such as 1-4: " + keepAsText)
	errMerged  = errors.New("is one number, which a spreadsheet makes of a list such as 1,4 or 1,234: " + keepAsText)
	errNotList = errors.New("is no list of channel numbers: write it like 1-4 7, or like 14..20; 22")
)

var (
	// dateLike matches, in lower case, what spreadsheets write for a date or a time in the larger languages.
	dateLike = regexp.MustCompile(`\d[/:]\d|\d\.\d\d?\.(\d|$)|^\d+-\d+-\d|^\d\d?\. \d\d?\.|\d ?[月월]|` +
		`(^|\PL)(jan|feb|f[eé]v|m[aä]r|mrz|mrt|a[pvb]r|ma[iyg]|mei|ju[nli]|giu|lug|a[uo][gû]|ago|se[pt]|` +
		`o[ckut]t|nov|d[eéi][cz]|ene|gen|янв|фев|мар|апр|ма[йя]|ию[нл]|авг|сен|окт|ноя|дек)`)
	mergedList  = regexp.MustCompile(`^\d+\.\d*[1-9]\d*$`)
	groupedList = regexp.MustCompile(`^\d{1,3}([,. ]\d{3})+$`)
	rangeSign   = regexp.MustCompile(`\s*(\.\.\.?|[-–—−‑…]|\bto\b)\s*`)
	listFiller  = regexp.MustCompile(`\b(channels?|ch)\.?|\band\b|[,;|&"]`)
	listItem    = regexp.MustCompile(`^(\d+)(?:\.0+)?(?:-(\d+))?$`)
)

// readChannelList reads a cell such as "1-4 7". It gives nil for one that lists nothing.
func readChannelList(row textfile.Row, column int) ([]market.ChannelRange, error) {
	_, err := row.Measure(column)
	number, _ := row.Formatted(column)
	switch {
	case errors.Is(err, textfile.ErrHiddenZero):
		return nil, nil
	case err != nil: // whatever it shows, even 1-4, it stores a count of days
		return nil, errDate
	case groupedList.MatchString(number.Shown):
		return nil, errMerged
	}
	return parseChannelList(row.Cell(column))
}

func parseChannelList(text string) (ranges []market.ChannelRange, err error) {
	text = strings.ToLower(text)
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") { // as GeoJSON has a list of numbers
		text = text[1 : len(text)-1]
	}
	switch {
	case text == "-", text == "–":
		return nil, nil
	case hasDigit(text) && dateLike.MatchString(text):
		return nil, errDate
	case mergedList.MatchString(text):
		return nil, errMerged
	}
	items := strings.Fields(rangeSign.ReplaceAllString(listFiller.ReplaceAllString(text, " "), "-"))
	for _, item := range items {
		r, err := parseChannelRange(item)
		if err != nil {
			return nil, err
		}
		ranges = append(ranges, r)
	}
	return ranges, nil
}

func parseChannelRange(item string) (r market.ChannelRange, err error) {
	m := listItem.FindStringSubmatch(item)
	if m == nil {
		return r, errNotList
	}
	r.First, _ = strconv.Atoi(m[1]) // too large a number gives the largest
	r.Last = r.First
	if m[2] != "" {
		r.Last, _ = strconv.Atoi(m[2])
	}
	switch {
	case min(r.First, r.Last) < 1 || max(r.First, r.Last) > market.MaxChannel:
		return r, fmt.Errorf("has a number that is no channel's: those go from 1 to %d", market.MaxChannel)
	case r.Last < r.First:
		return r, errors.New("has a range that falls, and may be a date: write the lower number first, like 1..4")
	}
	return r, nil
}

// mayBeDay reports whether a list is one number that could be a date which has lost its format.
func mayBeDay(list []market.ChannelRange) bool {
	const year2000, year2050 = 36_526, 54_789
	return len(list) == 1 && list[0].First == list[0].Last && list[0].First >= year2000 && list[0].First < year2050
}

// merged is a list in rising ranges that lie apart.
func merged(list []market.ChannelRange) []market.ChannelRange {
	if len(list) == 0 {
		return nil
	}
	return market.NewChannelSet(list...).Ranges()
}

// common is the channels that are in both lists.
func common(a, b []market.ChannelRange) (both []market.ChannelRange) {
	a, b = merged(a), merged(b)
	for len(a) > 0 && len(b) > 0 {
		overlap := market.ChannelRange{First: max(a[0].First, b[0].First), Last: min(a[0].Last, b[0].Last)}
		if overlap.First <= overlap.Last {
			both = append(both, overlap)
		}
		if a[0].Last < b[0].Last {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return both
}

// allBut is the channels that are not in a list.
func allBut(list []market.ChannelRange) (others []market.ChannelRange) {
	next := 1
	for _, r := range merged(list) {
		if r.First > next {
			others = append(others, market.ChannelRange{First: next, Last: r.First - 1})
		}
		next = r.Last + 1
	}
	if next <= market.MaxChannel {
		others = append(others, market.ChannelRange{First: next, Last: market.MaxChannel})
	}
	return others
}
