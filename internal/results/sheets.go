package results

import (
	"slices"
	"strconv"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// Scripts read these tables, so a new column goes last, and only where it has something to say.

// The columns of an entry.
var (
	idColumn          = text("id", func(e *Entry) string { return e.ID })
	roleColumn        = text("role", func(e *Entry) string { return string(e.Role) })
	descriptionColumn = text("description", func(e *Entry) string { return e.Description })
	poolColumn        = text("pool", func(e *Entry) string { return e.Pool })
	firmColumn        = text("firm", func(e *Entry) string { return e.Firm })
	channelColumn     = text("channel", func(e *Entry) string { return e.TradeOrNone().Seller.ID })
	offerColumn       = text("channel_description", func(e *Entry) string { return e.TradeOrNone().Description })
)

// tuningColumns are those of a [Tuning]. Only per-site has any.
func (v *View) tuningColumns() []column[*Entry] {
	if !v.Terms.PerSite() {
		return nil
	}
	return []column[*Entry]{
		text("site", v.SiteID),
		text("block", func(e *Entry) string { return v.Tuning(e).Block }),
		number("channel_number", func(e *Entry) string { return unlessZero(e.Number()) }),
		number("low_mhz", func(e *Entry) string { return v.Tuning(e).LowMHz }),
		number("high_mhz", func(e *Entry) string { return v.Tuning(e).HighMHz }),
	}
}

// InvoiceSheet has a row for each winning entry, key by key. A key's totals stand on its
// first row only, so every column can be summed.
func (v *View) InvoiceSheet() textfile.Sheet {
	var rows []*Entry
	firsts := map[*Entry]Account{}
	for _, account := range v.Accounts() {
		rows = append(rows, account.Won...)
		firsts[account.Won[0]] = account
	}
	figure := v.Terms.Figure
	plain := []column[*Entry]{
		idColumn, roleColumn, channelColumn,
		number("pays", func(e *Entry) string { return figure(e.Pays) }),
		number("receives", func(e *Entry) string { return figure(e.Receives) }),
		fixed[*Entry]("currency", v.Terms.Currency),
		descriptionColumn,
		text("key", func(e *Entry) string { return e.Key.String() }),
		number("key_pays", func(e *Entry) string { return figure(firsts[e].Pays) }),
		number("key_receives", func(e *Entry) string { return figure(firsts[e].Receives) }),
	}
	all := slices.Concat(plain, []column[*Entry]{firmColumn, poolColumn, offerColumn}, v.tuningColumns())
	sheet := sheetOf("invoices", rows, all)
	if !v.HasPools() && !v.Terms.PerSite() && !v.aFirmWon() {
		sheet.WorkbookRows = sheet.Rows
		sheet.Rows = sheetOf("", rows, plain).Rows
	}
	return sheet
}

func (v *View) aFirmWon() bool {
	return v.anyEntry(func(e Entry) bool { return e.Won() && e.Firm != "" })
}

// TotalsSheet has a row for each key that won.
func (v *View) TotalsSheet() textfile.Sheet {
	columns := []column[Account]{
		text("key", func(a Account) string { return a.Key.String() }),
		text("first_id", func(a Account) string { return a.Entries[0] }),
		number("entries", func(a Account) string { return strconv.Itoa(len(a.Entries)) }),
		number("pays", func(a Account) string { return v.Terms.Figure(a.Pays) }),
		number("receives", func(a Account) string { return v.Terms.Figure(a.Receives) }),
		fixed[Account]("currency", v.Terms.Currency),
	}
	if v.aFirmWon() {
		columns = append(columns, text("firm", func(a Account) string { return a.Firm }))
	}
	return sheetOf("totals", v.Accounts(), columns)
}

// EqualPart is a winning buyer's [Trade.EachPays], and empty for any other entry.
func (e *Entry) EqualPart() string {
	if e.Role != market.Buyer {
		return ""
	}
	return e.TradeOrNone().EachPays
}

// WinnersSheet has a row for each of [View.Winners].
func (v *View) WinnersSheet() textfile.Sheet {
	columns := []column[*Entry]{
		idColumn, roleColumn, channelColumn,
		number("pays", (*Entry).EqualPart),
		number("receives", func(e *Entry) string { return e.Receives }),
		fixed[*Entry]("currency", v.Terms.Currency),
	}
	if v.HasPools() || v.anyEntry(func(e Entry) bool { return e.Firm != "" }) {
		columns = append(columns, poolColumn, firmColumn, offerColumn)
	} else if v.anyEntry(func(e Entry) bool { return e.Role == market.Seller && e.Description != "" }) {
		columns = append(columns, offerColumn)
	}
	return sheetOf("winners", v.Winners(), append(columns, v.tuningColumns()...))
}

// KeySheet has a row for each of one key's entries, whether it won or not.
func (v *View) KeySheet(key market.Key) textfile.Sheet {
	columns := []column[*Entry]{
		idColumn, roleColumn, poolColumn, descriptionColumn,
		text("won", func(e *Entry) string { return map[bool]string{true: "yes", false: "no"}[e.Won()] }),
		channelColumn, offerColumn,
		text("channel_firm", func(e *Entry) string { return e.TradeOrNone().Seller.Firm }),
		number("pays", func(e *Entry) string { return e.Pays }),
		number("receives", func(e *Entry) string { return e.Receives }),
		fixed[*Entry]("currency", v.Terms.Currency),
	}
	return sheetOf("results", v.EntriesOf(key), append(columns, v.tuningColumns()...))
}

// EntriesOf lists one key's entries.
func (v *View) EntriesOf(key market.Key) (own []*Entry) {
	for i := range v.Entries {
		if v.Entries[i].Key == key {
			own = append(own, &v.Entries[i])
		}
	}
	return own
}

// PoolsSheet leaves blank the prices that were not drawn, and the counts that are private.
func (v *View) PoolsSheet() textfile.Sheet {
	count := func(name string, n func(*Pool) int) column[*Pool] {
		return number(name, func(p *Pool) string { return p.unlessHidden(n(p)) })
	}
	columns := []column[*Pool]{
		text("pool", func(p *Pool) string { return p.Name }),
		text("description", func(p *Pool) string { return p.Description }),
		number("selling_price", func(p *Pool) string { return v.Terms.Figure(p.Selling) }),
		number("group_price", func(p *Pool) string { return v.Terms.Figure(p.Group) }),
		fixed[*Pool]("currency", v.Terms.Currency),
		number("groups", func(p *Pool) string { return strconv.Itoa(p.Groups) }),
		count("trades", func(p *Pool) int { return p.Leased }),
		count("winning_buyers", func(p *Pool) int { return p.WinningBuyers }),
	}
	if v.Terms.PerSite() {
		columns = append(columns,
			number("site_price", func(p *Pool) string { return v.Terms.Figure(p.Site) }),
			count("winning_sites", func(p *Pool) int { return p.WinningSites }))
	}
	return sheetOf("pools", v.Pools, columns)
}

func (f Figures) unlessHidden(count int) string {
	if f.Hidden {
		return ""
	}
	return strconv.Itoa(count)
}
