package wire

// The calls, who may make them, and their sizes. docs/spec/formats.md gives the
// encoding.
//
// Calls use the libp2p protocol /ddsm/call. A stream carries one request at a time, in
// a length-prefixed frame: the version, the call's number, the cluster's digest and
// the value. The answer is a value that holds a refusal or a result. After invite or
// join, the stream serves the attempt. Its frames then have version 2, and are data, a
// heartbeat, "I lost party n", or the alarm that a check failed.
//
//	Calls                         Who may make them              Largest answer
//	----------------------------  -----------------------------  -----------------------------
//	status, lookup                anyone                         32 KiB
//	list, which leaves out        anyone                         64 auctions
//	 auctions that the first
//	 release cannot read, and
//	 list all
//	standing: which entries have  anyone                         one bit for each entry
//	 a bid
//	entries of a key              anyone                         256 entries
//	the pools' own terms          anyone                         those of 256 pools
//	fetch a list, an outcome or   anyone                         a chunk of 128 KiB
//	 an admission
//	admissions: which there are   anyone                         32 KiB
//	submit                        a listed key's signature       an envelope
//	propose, upload, prepare,     a connection with the          32 KiB
//	 endorse (which has a second   organiser's key
//	 form, with seeds for
//	 private results), publish
//	pledged, endorse admission,   the same                       an admission
//	 publish admission
//	order                         the organiser's signature,     32 KiB
//	                               which names the proposal
//	extend                        the organiser's signature,     32 KiB
//	                               which names the announcement
//	command                       the node's own signature       32 KiB
//	changes, the one call that a  nodes                          256 changes
//	 node holds for a peer
//	follow                        nodes                          one rank for each key
//	envelopes                     nodes                          1,024 envelopes, with 512,000
//	                                                              prices in all
//	contribute, invite, join      nodes                          32 KiB
//
// A request is at most 16 KiB, and submit may add 9 bytes for each of 32,000 prices.
// The list that follows upload is at most 160 MiB, and a node
// reads it only after it has verified the organiser's signature of its size. An admission follows
// its call in the same way, and is at most 8 MiB.
//
// lookup has room for one entry. It refuses a key with several, in words that tell the
// user of an older ddsm-bidder to upgrade. A newer client then asks for entries.
//
// These calls serve a succession:
//
//	Call     Who may make it               Answer
//	-------  ----------------------------  ---------------------------------------------------
//	lineage  anyone                        the endorsements and the history so far, and the
//	                                        key statement once it is made
//	leave    the nodes of any predecessor  whether it is time to endorse
//	vote     nodes                         a signed vote to cancel, once a majority of the
//	                                        operators has voted
