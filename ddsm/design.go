package ddsm

// Why each draw is exactly private, and the rule of the packed grouping.
// docs/spec/mechanism.md states the mechanism, and defines ps, pg, K, W, Q and G.
//
// # Drawing exactly
//
// The draw uses integers only, so no rounding can leak a bid, and every platform
// agrees.
//
// The ladder. Let rate be the exponent per trade, and ρ a multiple of 2⁻²⁵⁶ just above
// exp(−rate·(1 − 2⁻³²)). Then t[0] = 2^B and t[j+1] = ⌈t[j]·ρ⌉, until t stops falling
// or j reaches the most trades possible; call that index C. A pair weighs t[min(K* −
// K, C)], where K* is the best K on the grid. Rounding up gives t[j] ≤ t[j+1]/ρ for
// every j. A changed bid moves all the K* − K the same way, by at most 1, so the
// argument for tight holds exactly. With B = bits(pairs) + 40 + bits(1/(1 − ρ)),
// rounding moves the law by about 2⁻⁴⁰. The slack in ρ moves it more, by up to about
// 2⁻³²·ln(pairs).
//
// Uniform numbers. A number below a secret n is ⌊R·n / 2^s⌋, for s coins R and s =
// bits(bound on n) + 64. Each probability is off by at most 2⁻⁶⁴ of itself. A draw
// takes up to three such numbers, and the slack in ρ, at least 2⁻⁴³ since a draw's ε
// is at least 0.001, covers them. There is no retry loop, whose length would leak.
//
// The selector table is the paper's algorithm as written: K and a weight for every
// pair, and one number below their total.
//
// The selector levels uses the contour lines of the same table. With quotes q sorted
// up and group bids g sorted down, the pairs with K ≥ k form the trapezoid q_k ≤ ps ≤
// pg ≤ g_k, cut off at ps ≤ Q. Slot j holds the trapezoid of level K* − j; slot C, and
// the slots below level 1, hold the whole grid. A slot is drawn with weight (t[j] −
// t[j+1]) × area, or t[C] × area for the last, and then a uniform point inside it. Two
// copies of a trapezoid make a rectangle, so that point is two uniform numbers. basic
// does the same twice, with intervals.
//
// The mechanism single weighs every price on its list, with K* the best K on the list,
// and takes one number below the total. Both selectors run this same draw, and the
// limits of table do not apply.
//
// Coins are used in this order: sellers' priorities, groups' priorities, then for each
// draw its choice, row and column. single has only the choice. The protocol version
// pins this order and ρ; draws-v1.txt and draws-single-size-v1.txt in ddsm/testdata
// are its fixtures.
//
// # The draw of per-site
//
// It is that of single, with no priorities, on a ladder of rate ε/3. The ladder may take
// a step for every score from the lowest to the highest of [SiteScore.Range].
//
// One changed price moves every score by an amount from a to a + 3, where a ≤ 0 ≤ a + 3.
// The best score moves by some b in that range too. So every distance from the best
// moves by an amount from b − a − 3 to b − a, which again is a range of width 3 that
// holds 0. The ladder never rises, and t[j] ≤ t[j+1]/ρ. So each weight, and with them
// their total, changes by a factor from ρ^(b−a) to ρ^(b−a−3), and a probability by at
// most ρ⁻³. The slack in those three steps is that of one step at rate ε.
//
// # The welfare ladder
//
// A pair weighs exp(εW/2ΔW), with ΔW = G − 1.
//
// The priorities are drawn first, and are the same at every pair. A seller in a trade
// quotes from 1 to ps. The served members of a group bid from pg to G together, under
// either split. One changed price can add or remove one trade, swap one winner for
// another, or change one winner's amount. Each of these moves W by at most G − 1.
//
// The weights come from the ladder, which here has a step for every tick of welfare.
// The circuit reads the very same entries as the mechanism in the clear, and rounds
// nothing. So on the same coins both draw the same prices, and privacy is exact.
//
// # The size of a welfare auction
//
// A cluster checks the limits when the auction opens, for the worst market that could
// come of the list. That need not be the whole list, because a buyer who stays away
// can make a group larger. The check covers the buyers with sets whose members all
// conflict: no group can hold two of one set. It bounds the number of groups by the
// most conflicts that one buyer has. Above 4,096 buyers it assumes that any of them
// could share a group, which refuses nearly every such market.
//
// The bound on gates counts the terms of matrix products twice.
//
// # Distances
//
// For latitude and longitude, distances run along a sphere of the Earth's mean radius.
// The sum of the two radii is rounded up to a millimetre, and its chord is compared
// with the straight line between the two places.
//
// # The packed rule
//
// This rule never changes, since published outcomes are checked against it.
// ddsm/testdata/packed-v1.txt is its fixture.
//
// Only those with a standing bid count. Let S be the number of sellers. A buyer's
// rivals are the other buyers that it conflicts with. The capacity of a grouping for k
// channels is the number of buyers in its k largest groups. The better of two
// groupings has the greater capacity for S channels, or else fewer groups, or else is
// the one named first.
//
//  1. Form the first-fit groups, F. If there is at most one, stop. Let M be the size
//     of the largest.
//  2. Form a grouping C with at most M members a group, and a grouping U with no such
//     cap, as below.
//  3. Replace C by the better of F and C.
//  4. Let k be the smaller of S and the number of groups in U. Take U if its capacity
//     for k channels exceeds that of C by more than k. Otherwise take C.
//
// The last step is there because the largest group sets the range of prices. A wider
// range makes the draw less sure of a trade, so it has to be worth more than one buyer
// a channel.
//
// # Up to 4,096 buyers
//
// C is the better of largest first and smallest last, both capped. U is the better of
// largest first and least degree.
//
// Two of these rules fill one group at a time, until it reaches the cap or no buyer is
// free. A buyer that has no group yet is free if it conflicts with no member of this
// one, and barred otherwise. Any tie that is left goes to the lowest id.
//
//	Rule                             How it goes
//	-------------------------------  ---------------------------------------------------------
//	Largest first (Leighton)         A group starts with the buyer that has the most free
//	                                  rivals. It then takes the free buyer with the most
//	                                  barred rivals, and of those the one with the fewest free
//	                                  rivals
//	Least degree                     Each of the first S groups takes the free buyer with the
//	                                  fewest free rivals, and of those the one with the most
//	                                  barred rivals. Later groups follow largest first
//	Smallest last (Matula and Beck)  Remove the buyer with the fewest remaining rivals, until
//	                                  none is left. Then run first-fit in the reverse order,
//	                                  passing over full groups
//
// # More buyers
//
// C and U are first-fit in one order, with and without the cap. It sorts the buyers by
// these keys in turn:
//
//  1. The number of other buyers that they are listed with: rising if S is less than
//     the number of groups in F, and falling otherwise.
//  2. x plus the radius, then y, then z. On the Earth, these axes run from its centre
//     to 0° E and 90° E on the equator and to the North Pole. Buyers without a place
//     count as x = y = 0, with no radius and a z above all others.
//  3. The id.
//
// In the order of per-site, two sites of a pool count as listed if they have a
// separation, and their places and radii alone do not make them conflict.
//
// Above 4,096 buyers, the pairs of nearby places are never listed, which bounds the
// memory.
