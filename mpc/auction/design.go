package auction

// How the circuit computes each step, and why it picks that method.
//
// Values are bit-sliced, 64 lanes to a word. XOR and moves are local, and each layer
// of ANDs is one round. Independent work shares rounds.
//
//	Phase                       Method
//	--------------------------  --------------------------------------------------------------
//	Sorting                     Clamp the prices, form the group bids, and sort both sides.
//	                             Under single neither side is sorted: count the quotes and
//	                             group bids that reach each listed price. Beside this phase
//	                             and the next, put the priorities in order, which needs no bid.
//	Drawing, levels             Shift the lists by K*, multiply the areas by the public
//	                             ladder, and compare running totals with a secret uniform
//	                             number. Then draw a point in the level that is picked.
//	Drawing, table              Weigh each row of the table as a whole, from the ends of the
//	                             levels that cross it. Pick a row, work out K for its cells,
//	                             and pick one with what is left of the same number. That is
//	                             the pair that weighing every cell would give.
//	Drawing, table under basic  Work out every K = Σ_k [q_k ≤ ps]·[g_k ≥ pg]. The terms are 1
//	                             up to K and then 0, so bit b of K is the XOR of the terms
//	                             whose k is a multiple of 2^b: a matrix product over GF(2).
//	Drawing, single             Look up the weight of each listed price, and compare running
//	                             totals with a secret uniform number. Where gates count, pick
//	                             a block of prices first, and then a price inside it.
//	Choosing                    Every seller and group counts the eligible ones ahead of it,
//	                             and wins if it is eligible and they are fewer than K.
//	Opening                     Verify what is left, open the prices, then open the flags, or
//	                             the padded records.
//
// The winners are computed while the prices are still secret. So the whole circuit is
// verified before the first bit of the outcome is opened. The checks themselves open
// only values that no bid or coin affects.
//
// # Rounds against gates
//
// Most steps have a method of few rounds and one of few gates, and pick by size. A
// thrifty circuit changes over sooner. It runs on lattice, where a gate costs far more,
// and for many markets at once, where a round is shared. mpc/circuit/cost.go has the
// limits. No method changes the outcome.
//
//	Step                      Few rounds           Few gates
//	------------------------  -------------------  -------------------------------------------
//	Sorting a side            Compare every pair   Batcher's network
//	Ordering the priorities   Compare every pair   No order is made. The choice finds the
//	                                                highest priority that loses, a digit at a
//	                                                time, by counting.
//	Group bids under willing  Compare every pair   Batcher's network inside each group, then a
//	                           inside each group    tournament. welfare always does this.
//	Carries, running totals   Sklansky's method    Brent and Kung's, or a ripple
//	A point in a level        One in every level,  One in the level that is picked
//	                           during the pick
//
// Prices that can take only a few values are sorted by counting, in either kind of circuit.
// The k-th highest reaches a value just if k prices do. So each price is compared with every
// value, the answers are counted, and the counts are compared with every k. That takes some
// 14 rounds for the paper's 200 sellers.
//
// Unless the items are very many, their bits pass through Batcher's network one behind
// the other, highest first. A stage then takes two rounds, whatever the width of the
// prices. Sums keep their carries until the end, so a running total needs only one
// carry chain. A draw does not finish its uniform number either, but subtracts it, carries
// and all, from each running total.
//
// # Many markets
//
// Compute runs each market's circuit as coroutines, and joins their ANDs into common
// rounds. A wave takes as many markets as fit an estimate of their memory, which
// follows from the plans alone. Only the outputs outlast a wave.
//
// A small market's vectors are a few words long, and the work between its gates costs more
// than they do. So under single and per-site, pools of one shape form a batch, and are one
// piece of a wave. Each item of a list then has a lane for every pool, side by side. The
// pools of a batch have one list of prices, and a shorter ladder is the start of a longer
// one, so each draws the very price that it would draw alone. A wave with a large batch is
// thrifty, but ripples only its longest vectors, and finds a bid's place in the list of
// prices by a binary search.
//
// # Per-site
//
//	Step        Method
//	----------  ------------------------------------------------------------------------------
//	Scores      Count the bids that reach each listed price. Divide the quotes by the pool's
//	             two public loads, and count those likewise
//	Draw        As under single
//	At a price  Keep a bit for each bid, whether it reaches the price, and a number for each
//	             quote, the most takers who bring too little. No price goes further
//	Assignment  A net of single bits, wired by the order, the lists and the rivals. A site
//	             starts if it waits and no rival is in its way: an AND for each rival that
//	             can be. Each pool then counts its takers, and compares
//	Results     Each entry counts the eligible ones before it in its site, and adds that to
//	             the site's lowest channel
//
// A number takes about two rounds for each site of the longest chain of rivals, and one
// for each bit of a count of takers. site_limits.go bounds that for every roster.
//
// # Bounds for every roster
//
// Nodes must know at the opening that an auction will fit the lattice engine, whoever stays
// away. Counting the full roster's circuit does not show that: groups can merge, which widens
// the prices, and a smaller size can pick a method of more gates. So gates.go bounds each
// operation by a formula that never falls as its sizes grow, and extent.go adds those up along
// the circuit, at the largest sizes that any roster can have. A change to the circuit must keep
// them above it, and the tests of internal/cluster/secure compare them with real rosters.
//
// # The cost of table
//
// Under basic, each trade that the roster could make costs a gate for every cell of
// the Q × G table, and some 64 for every price. Under improved the circuit weighs
// whole rows, and finds the same pair for less.
//
// # Scoring by welfare
//
//	Step     Method
//	-------  ---------------------------------------------------------------------------------
//	Columns  At one selling price, W changes only where a group drops out, or under willing a
//	          buyer. So one column stands for a whole run of group prices, whose ends are
//	          secret. The paper's market has some 80 columns for 800 prices
//	Totals   For each selling price and each column, sort the eligible by priority, and add up
//	          the first 1, 2, 3, … quotes or bids
//	Scores   Each cell takes the groups' total at the number of eligible sellers, and the
//	          sellers' total at the number of eligible groups. Both are matrix products over
//	          GF(2)
//	Weights  Look each score up in the ladder. With the index split into high and low bits,
//	          that takes about 2·√(steps × bits of a weight) ANDs
//	Draw     A column weighs its weight times its length. One secret number picks the row,
//	          then the column, and by a division the price inside it. basic draws the row with
//	          a number of its own, and weighs only that row
//
// basic takes fewer gates than improved. willing has a column for every buyer, and
// takes up to ten times as many as all.
