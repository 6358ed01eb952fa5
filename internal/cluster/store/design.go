package store

// # The folder
//
//	Path               Holds
//	-----------------  -----------------------------------------------------------------------
//	node.db            The share of the threshold key, and every auction with its list,
//	                    envelopes and outcome. It is a bbolt database
//	last-write         How many writes node.db has had
//	share-keys/ID.key  An auction's share keys, and the organiser's seeds for private results,
//	                    until it is over
//
// All have mode 0600, and the lock on node.db keeps a second process out. Share keys
// stay out of the database because its freed pages keep their contents. Pads are never
// stored: a restarted node works them out again.
//
// A start also syncs the database and share-keys, since a killed process may have left
// a change that can be read but would not outlast a power cut.
//
// # The format
//
// The store has version 4. Values are encoded as the cluster's documents are: see
// docs/spec/formats.md.
//
//	Bucket                        Key                            Value
//	----------------------------  -----------------------------  -----------------------------
//	node                          version                        One byte, with no checksum
//	                                                              and no second copy
//	node                          threshold key                  The share, its statement and
//	                                                              the cluster
//	auctions                      id                             The state, the announcement,
//	                                                              the roster's digest and any
//	                                                              admissions
//	tallies                       id                             The number of bidders with a
//	                                                              receipt, and the XOR of a
//	                                                              mark for each
//	writes                        count                          The number of writes, in 8
//	                                                              bytes
//	each of those with  again     the same                       A second copy
//	 after its name
//	envelopes, one bucket for     the key's slot                 The highest envelope, and the
//	 each id                                                      highest rank with a receipt
//	listings, outcomes            id                             The document, as it is sent
//	listings sums, outcomes sums  id                             The document's size in 8
//	                                                              bytes, and a checksum for
//	                                                              each 64 KiB
//
// Every value but the version and the documents ends in a checksum. It is the CRC-32C
// of the bucket's name, the auction's id and the key, each after its length in 4
// bytes, and then of the data. last-write is 8 bytes and such a checksum. A mark is
// the participant, the receipt's rank and the first 8 bytes of their SHA-256. Numbers
// are big-endian. Checksums find accidents. They do not stop someone who can write to
// the folder.
//
// # A database that has gone back
//
// An earlier state of a database looks sound from inside. It comes from a restore that
// stopped halfway, or from bbolt, which falls back on its older header without a word.
// So a node syncs last-write after each write, and only then acts on the write.
//
// # A write that fails
//
// bbolt syncs a transaction's pages, writes its header, and syncs again. A failure
// before the header changes nothing. After it, the write may or may not reach the disk,
// so the store gives ErrUncertain and the node exits. A start that finds a write which
// last-write does not count writes once more, and only then acts on what it has read.
//
// A store also writes nothing while node.db is not the file that it opened.
//
// # Version 1
//
// A node migrates its folder at its first start, in one transaction, so a crash leaves
// one version or the other. Version 1 has no checksums. Signatures still show earlier
// damage to a document or an envelope, but nothing shows an earlier change from one
// valid state to another, or an envelope that is gone from an auction that is not yet
// bound.
//
// # Versions 2 and 3
//
// They have the same layout, so their migration writes the version alone. Version 3 adds to an
// auction's record the covered outcome and, among four nodes, the votes and locks. Version 4 adds
// admissions, extensions and the time of a close, and the terms and lists of per-site.
//
// # Tests
//
// internal/cluster/store/testdata has folders of versions 2 to 4, and
// internal/cluster/node/testdata has whole clusters of versions 1 and 3. Two seeded sweeps cut
// a database short, overwrite its pages and flip its bits. One reads every record back,
// and the other starts a node among its peers. The slow tag makes both larger.
