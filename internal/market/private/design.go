package private

// What the records hold, and why they and their pads give nothing else away.
//
// The circuit adds the pads to the shares before it opens anything. A node's progress
// calls that step "opening the winners" under both disclosures.
//
// # Records
//
//	For            Fields                                Bits
//	-------------  ------------------------------------  -------------------------------------
//	Each seller    Whether it won                        1
//	Each buyer     Its seller's number. Under willing    As the number of sellers and the
//	                also the number of sharers, and its   largest group need
//	                place among them
//	The organiser  Each group's seller. Under willing    The same
//	                also each buyer's place
//
// Numbers count from 1, and a loser's record is all zeros. A buyer's record is cleared
// by its own flag, so one that is left out does not learn that its group won. The
// buyer works its amount out from the price, the sharers and its place, by the rule
// that auction settle uses. With an empty side everyone knows that nothing trades, and
// there are no records.
//
// # Records under per-site
//
//	For            Field                                 Bits
//	-------------  ------------------------------------  -------------------------------------
//	Each seller    How many sites lease its channel      As the pool's number of buyers needs
//	Each buyer     Its channel's place among the         As the number of sellers needs
//	                pool's, rising from 1
//	The organiser  Each buyer's place again              The same
//
// A seller is paid for each site, so it must learn their number. A buyer pays the price
// whoever shares its channel, and learns nothing of them. The assignment is the pairing,
// so there are no lots. The pads are made as below, under a version of their own.
//
// # Pairing
//
// A public outcome pairs sellers and groups in roster order, which would tell a buyer
// how many won before it. Here the shorter side is shuffled first, and the k-th
// winning seller goes with the k-th winning group. Given the winners, the pairing is
// then uniform. Under willing each group's members are shuffled too, and the first
// places pay the odd cents. In roster order, a cent would tell a buyer whether a named
// rival was served.
//
// A shuffle sorts by secret lots, of 24 bits for a side and 16 for a member. They are
// coins that follow the mechanism's own. The network is Batcher's merge exchange,
// which leaves a tied pair as it is. So there is one order on every engine, ties
// included. Two given items tie with probability 2⁻²⁴ or 2⁻¹⁶, which is all that keeps
// the order from being uniform.
//
// The sort needs no bid, and shares the auction's rounds. The circuit keeps each
// pair's secret swap bit, and replays the network on the winners. It then packs the
// winning sellers' numbers together, and spreads them over the winning groups.
//
// # Pads
//
// A reader derives one seed for each share key, by HKDF-SHA-256 from its private key.
// The holders of a share key expand that seed to a stream with SHAKE256. The reader's
// pad is the XOR of all streams, so the streams are already its shares. One node lacks
// one share key, and so one stream of every reader.
//
//	                              A bidder                       The organiser
//	----------------------------  -----------------------------  -----------------------------
//	Derives its seeds from its    The announcement's digest      The announcement's digest
//	 key and                                                      without the seeds' hashes
//	Hands them over               In its envelope, each XOR an   At endorse, to each node
//	                               HPKE export of that key's      those of its own share keys
//	                               capsule
//	Nodes check                   Only their number. Any bytes   That they match the hashes in
//	                               stand for some seed            the announcement
//	Nodes keep them               In memory                      Beside the share keys, and
//	                                                              delete both together
//
//   - No bidder can stop the auction or read another's record. A copied capsule gives
//     an unrelated seed, because it is bound to its sender's key. Streams mask
//     separate bits, so garbage spoils its sender's records alone.
//   - A silent organiser stops nothing. No node signs the announcement before its
//     seeds are on disk.
//   - No pad masks two plaintexts. A stream depends on the reader's key and role, the
//     share key's number and the layout's version. It also depends on the
//     announcement, the set of envelopes and the plan, which together fix the records.
//     Each entry takes its own bytes of it.
//   - A retry and a recovery open the same bytes. The attempt and the engine are not
//     part of a stream. In a recovery, one survivor adds the lost node's stream to its
//     own, as it does for the coins.
//   - Nothing on a node depends on who won. A node sees the prices and padded bits
//     alone, and all sizes follow from the roster. Readers fetch the whole outcome,
//     and make no call that depends on their results.
