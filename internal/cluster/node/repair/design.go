package repair

// # When damage is looked for
//
// At each start a node walks the database's pages and verifies every announcement and
// order. For live auctions it also verifies the list, every envelope's signature and
// the share keys. It verifies a finished auction's documents before it first serves
// them. From then on it tests the checksums of each part that it serves, and of all
// documents once a day. If the database breaks under a running node, the node exits
// with status 1.
//
// # What is mended, and how
//
//	Damage                                        The node
//	--------------------------------------------  --------------------------------------------
//	node.db is missing from a used folder,        prints one message and exits with status 1
//	 empty, cut short, or has a broken page
//	node.db has fewer writes than last-write      does the same
//	 counts
//	Both copies of the threshold key              does the same
//	One of a record's two copies, or the older    logs a warning, and writes it again
//	 of bbolt's two headers
//	A finished auction's list or outcome          refuses to serve it, and fetches it from a
//	                                               peer
//	A live auction's list, announcement or        withholds that auction, and fetches them
//	 envelopes                                     from its peers
//	The order that closed or cancelled an         fetches it from a peer, or else does without
//	 auction                                       it
//	Both copies of an auction's state             withholds that auction until the others have
//	                                               finished or cancelled it
//	A file of share keys                          takes no part in that auction until the file
//	                                               is restored; among four nodes it fetches
//	                                               the keys from its peers
//
// # Why a repair keeps the guarantees
//
// A repair writes nothing until it is complete, so a restart finds the same damage and
// waits again.
//
//   - A bound node takes envelopes only if they add up to the digest of its roster. So
//     it still draws on one roster alone.
//   - A node that lost one receipt works out from its tally which it was. It waits for
//     that envelope, or a later one by the same bidder.
//   - A node that lost several knows only how many bidders they were for. It waits
//     until every peer has shown its envelopes and that number is made up, and treats
//     each one that it takes as having its receipt. A cheating peer could pass off an
//     earlier envelope that no honest node can better. So this node counts as the one
//     faulty node in that auction, as after a restore.
//   - Admissions are part of an auction's state, which has two copies. An envelope from a
//     peer may name a later one, which is fetched, verified and stored with it.
//   - A node that lost an auction's state cannot know what it was bound to, and never
//     takes part again. The other two can recover without it, or the other three finish,
//     and it then stores their outcome.
