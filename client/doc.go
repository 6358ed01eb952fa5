// Package client bids in, organises and verifies the auctions of a cluster.
//
// Load the cluster file with [LoadCluster], and make a [Client] with [New].
// Anyone may list auctions, await an outcome and verify a saved one. The
// organiser opens and closes auctions with its [Key]. A participant makes a
// [Bidder] of its key, enters an auction, and submits prices on the [Form].
//
// No single node is believed. Terms, receipts and outcomes are verified against
// the cluster file, so get that file from people you trust, and compare its
// fingerprint. A price leaves this process only sealed. It is never stored, and
// no error repeats it.
//
// A submission that fails may count all the same. Read the [Status] of the
// [Delivery] whatever the error, and tell errors apart with [errors.Is].
//
// Amounts of money, and ε, are exact decimals in strings, such as "17.5". Never
// pass them through a float.
//
// Structs may gain fields, so name the fields in a literal. All methods are safe
// for concurrent use.
package client

// extensible keeps a struct from being compared or filled in by position, so
// that a new field of any type breaks no program.
type extensible [0]func()
