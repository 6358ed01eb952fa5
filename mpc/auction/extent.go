package auction

import (
	"cmp"
	"math/big"

	"auctioneer/ddsm"
)

// MostGates bounds the products of bits that one pool of fixed groups takes in a thrifty
// circuit, for every roster that is no larger in any respect. The cost of a real roster
// can rise when a bidder stays away, since groups may then merge, and a table may fit
// that did not before. The size must pass [ddsm.Rules.CheckShares].
func MostGates(rules ddsm.Rules, size ddsm.Size) int64 {
	if min(size.Sellers, size.Groups) == 0 {
		return 0
	}
	e := newExtent(rules, size)
	pricing := pricingOf(rules)
	draw := pricing.gates(e)
	rules.Selector = ddsm.Levels // which takes over where a table is too large
	draw = max(draw, pricingOf(rules).gates(e))
	gates := e.read() + pricing.scoringGates(e) + draw + e.winners()
	if rules.Utility == ddsm.Welfare {
		const checked = 3 << 30 // by CheckShares, whose bound is the closer one for a large pool
		return min(gates, checked)
	}
	return gates
}

// An extent is the largest that each size in a market's circuit can be. Its methods
// follow those of [market] of the same names, and bound their ANDs.
type extent struct {
	ddsm.Rules
	sellers, buyers, groups, largest, trades int64
	top, rows, cols                          int64 // the highest group price, and the sides of a table
	quoteBits, bidBits, priceBits            int64
}

func newExtent(rules ddsm.Rules, size ddsm.Size) extent {
	e := extent{
		Rules:     rules,
		sellers:   int64(size.Sellers),
		buyers:    int64(size.Buyers),
		groups:    int64(size.Groups),
		largest:   int64(size.LargestGroup),
		quoteBits: log2(int64(rules.MaxQuote)),
		bidBits:   log2(int64(rules.MaxBid)),
	}
	e.trades = min(e.sellers, e.groups)
	e.top = max(e.largest*int64(rules.MaxBid), int64(rules.ListMin))
	e.priceBits = log2(e.top)
	// A table has at least half of rows × cols pairs, and it is square unless it has max_quote rows.
	const cells = 2 * ddsm.MaxTablePairs
	square := squareRoot(cells)
	e.cols = min(e.top, max(square, cells/int64(rules.MaxQuote)))
	e.rows = min(e.cols, square, int64(rules.MaxQuote))
	return e
}

func squareRoot(n int64) int64 { return new(big.Int).Sqrt(big.NewInt(n)).Int64() }

// ladder bounds the steps and the weights' width of a draw among 2^choiceBits prices.
// The ladder starts 2^(choiceBits+41) above where it stops falling.
func (e extent) ladder(choiceBits, sensitivity int64) (steps, width int64) {
	budget := int64(e.Epsilon)
	if e.Mechanism == ddsm.Basic {
		share := int64(min(e.SellerShare, ddsm.One-e.SellerShare))
		budget = max(int64(ddsm.MinEpsilon), budget/1000*share/int64(ddsm.One/1000))
	}
	flatness := 2*sensitivity*int64(ddsm.One)/budget + 1 // at least 1/rate
	steps = min(e.trades*sensitivity+1, (choiceBits+45)*flatness*3/4+8)
	return steps, 2*choiceBits + 43 + log2(flatness)
}

// orderedPairs is the pairs inside groups that may be compared in place of sorting them.
func (e extent) orderedPairs() int64 { return min(e.buyers*e.largest, 32*32) }

func (e extent) read() int64 {
	gates := clampGates(e.sellers, e.quoteBits) + clampGates(e.buyers, e.bidBits)
	gates += chooseGates(e.buyers, e.priceBits) + mulGates(e.buyers, e.bidBits, log2(e.largest))
	if e.Split == ddsm.Willing {
		byPairs := e.orderedPairs()*(e.bidBits+e.priceBits+4) + sumGates(e.buyers, 0, e.largest, log2(e.largest))
		return gates + max(byPairs, sortGates(e.buyers, e.largest, e.bidBits))
	}
	if int64(e.MaxBid) <= countable(e.groups, e.priceBits) {
		gates += e.groups * thresholdGates(e.bidBits, int64(e.MaxBid))
	}
	return gates
}

func (e extent) winners() int64 {
	gates := compareGates(e.sellers, max(e.quoteBits, e.priceBits)) + compareGates(e.groups, e.priceBits)
	gates += topGates(e.sellers, ddsm.PriorityBits) + topGates(e.groups, ddsm.PriorityBits+log2(e.largest))
	if e.Split == ddsm.Willing {
		gates += compareGates(e.buyers, e.priceBits) + 2*chooseGates(e.buyers, e.bidBits) + 2*e.orderedPairs()
	}
	return gates
}

func (e extent) possible() int64 {
	return 2*compareGates(e.trades, max(e.quoteBits, e.priceBits)) + e.trades
}

func (bySorting) scoringGates(e extent) int64 {
	quotes := unaryGates(e.sellers, e.quoteBits, int64(e.MaxQuote), int64(e.MaxQuote), e.trades)
	quotes = max(quotes, leastGates(e.sellers, e.quoteBits))
	groupBids := unaryGates(e.groups, e.priceBits, int64(e.MaxBid), e.top, e.trades)
	groupBids = max(groupBids, leastGates(e.groups, e.priceBits))
	return quotes + groupBids + e.possible()
}

// listed bounds the list: 128 steps of one tick, 54 for each doubling after, and 128 of the widest.
func (e extent) listed() int64 {
	highest := min(e.top, int64(cmp.Or(e.ListMax, ddsm.MaxGroupBid)))
	return min(max(1, highest-int64(e.ListMin)+1), 256+54*max(0, log2(highest)-7))
}

func (byCounts) scoringGates(e extent) int64 {
	return countGates(e.sellers, e.quoteBits, e.listed()) + countGates(e.groups, e.priceBits, e.listed())
}

// priceByRung includes working out the rungs.
func (e extent) priceByRung(prices, steps, width int64) int64 {
	score := log2(e.trades) + 1
	return addGates(prices, score) + clampGates(prices, score) + rungGates(prices, steps, width)
}

func (e extent) singlePrice() int64 {
	prices := e.listed()
	steps, width := e.ladder(log2(prices), 1)
	scores := 2 * chooseGates(prices+1, log2(max(e.sellers, e.groups)))
	return scores + e.priceByRung(prices, steps, width)
}

func (e extent) slots(steps int64) int64 {
	return e.possible() + 2*e.priceBits*(log2(e.trades)*steps+2*e.trades)
}

func (e extent) pairByLevels() int64 {
	price := e.priceBits + 1
	steps, width := e.ladder(2*e.priceBits, 1)
	sides := 4*sumGates(steps, 3*price, 3, price) + chooseGates(steps, 2*price)
	weights := mulGates(steps, price, price) + scaleGates(steps, 2*price, width)
	point := 4*steps*price + 2*belowGates(price) + 6*sumGates(1, 4*price, 4, price+2)
	return e.slots(steps) + sides + weights + locateGates(steps, width) + point
}

func (e extent) inTurnByLevels() int64 {
	price := e.priceBits
	steps, width := e.ladder(2*price, 1)
	weights := sumGates(steps, 3*price, 3, price) + chooseGates(steps, price) + scaleGates(steps, price, width)
	point := 2*steps*price + belowGates(price) + addGates(1, price)
	return 2 * (e.slots(steps) + weights + locateGates(steps, width) + point)
}

func (e extent) pairByTable() int64 {
	price := log2(e.cols)
	steps, width := e.ladder(log2(e.rows*e.cols), 1)
	inRow := steps * (2*thresholdGates(price, e.rows) + e.rows)
	fromEach := scaleGates(steps, price, width) + runningGates(steps, width)
	picks := (steps + steps/8 + 2) / 2 * width * (e.rows + 1)
	weights := picks + sumGates(e.rows, width*(log2(e.rows)+1), log2(e.rows)+1, width)
	rungs := steps * (e.rows + price + thresholdGates(price, e.cols))
	row := locateGates(e.rows, width)
	return e.slots(steps) + inRow + fromEach + weights + row + rungs + e.priceByRung(e.cols, steps, width)
}

func (e extent) inTurnByTable() int64 {
	steps, width := e.ladder(log2(e.rows*e.cols), 1)
	table := compareGates(e.trades*(e.rows+e.cols), max(e.quoteBits, log2(e.cols)))
	table += matrixGates(e.trades, e.rows*e.cols)
	// A plan gives up a table whose cells and comparisons, without padding, pass the limit.
	table = min(table, matrixGates(e.trades, 0)+2*(ddsm.MaxTableGates+ddsm.MaxTableGates/64))
	row := e.possible() + compareGates(e.cols, log2(e.cols)) + e.rows*(e.cols+1)*log2(e.trades)
	return table + row + e.priceByRung(e.rows, steps, width) + e.priceByRung(e.cols, steps, width)
}

// columns bounds those of a welfareTable.
func (e extent) columns() int64 {
	if e.Split == ddsm.Willing {
		return min(e.top, e.buyers+1)
	}
	return min(e.top, e.groups+1)
}

func (e extent) scoreBits() int64 { return e.priceBits + log2(e.trades) }

func (e extent) welfare() int64 {
	cols := e.columns()
	cells := e.rows * cols
	price := max(e.quoteBits, e.priceBits)
	gates := leastGates(cols, e.priceBits) + compareGates(e.trades*(e.rows+cols), price)
	gates += e.totals(e.rows, e.sellers, log2(e.rows)) + e.totals(cols, e.groups, e.priceBits)
	worths := addGates(e.buyers, e.priceBits) * log2(e.priceBits)
	if e.Split == ddsm.Willing {
		worths = log2(e.largest)*chooseGates(e.buyers, price) + cols*(chooseGates(e.buyers, price)+worths)
	}
	gates += worths + (e.scoreBits()+log2(e.rows)+log2(e.trades))*matrixGates(e.trades, cells)
	return gates + addGates(cells, e.scoreBits()) + 2*chooseGates(cells, e.scoreBits())
}

func (e extent) totals(prices, lanes, amountBits int64) int64 {
	placeBits := log2(lanes)
	places := leastGates(lanes, ddsm.PriorityBits+log2(e.largest)+placeBits) + leastGates(lanes, 2*placeBits)
	eligible := compareGates(lanes, max(e.quoteBits, e.priceBits)) + lanes*(placeBits+amountBits)
	sums := log2(e.trades) * addGates(prices*e.trades, amountBits+log2(e.trades))
	return places + prices*(eligible+sortGates(lanes, lanes, placeBits+amountBits)) + sums
}

// weigh pads its lanes to whole words.
func (e extent) weigh(lanes int64) int64 {
	steps, width := e.ladder(log2(e.rows*e.cols), e.top)
	entry := 9*squareRoot(steps*width)/4 + 2*width
	return addGates(lanes, e.scoreBits()) + chooseGates(lanes, e.scoreBits()) + (lanes+63)*entry
}

// weighRuns multiplies the weights of some cells by the lengths of their runs.
func (e extent) weighRuns(cells, width int64) int64 {
	price := e.priceBits + 1
	return 2*addGates(cells, price) + chooseGates(cells, price) + mulGates(cells, width, price)
}

// rowAndPrice picks a row, and then a price inside it.
func (e extent) rowAndPrice(width int64) int64 {
	cols := e.columns()
	quotient := (e.priceBits + 1) * 2 * addGates(1, width+e.priceBits+1)
	picks := e.rows*(cols+1)*width + locateGates(e.rows, width) + locateGates(cols, width)
	return picks + e.weighRuns(cols, width) + quotient
}

func (e extent) pairByWelfare() int64 {
	_, width := e.ladder(log2(e.rows*e.cols), e.top)
	cols := e.columns()
	weights := e.weigh(e.rows*cols) + e.weighRuns(e.rows*cols, width) + sumGates(e.rows, cols*width, cols, width)
	return e.welfare() + weights + e.rowAndPrice(width)
}

func (e extent) inTurnByWelfare() int64 {
	_, width := e.ladder(log2(e.rows*e.cols), e.top)
	return e.welfare() + e.weigh(e.rows) + e.weigh(e.columns()) + e.rowAndPrice(width)
}
