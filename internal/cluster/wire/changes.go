package wire

import (
	"errors"
	"strings"

	"auctioneer/internal/market"
)

// PageChanges is the most changes in an answer to [Changes].
const PageChanges = 256

// Changes is the one call that a node keeps waiting at each peer, for all auctions. The
// answer says what is worth fetching, and is empty if nothing has changed for a while.
var Changes = Call[ChangesRequest, ChangesPage]{kind: 57, held: true, extraSize: PageChanges * market.MaxIDBytes}

// A ChangesRequest asks what has changed after a cursor.
type ChangesRequest struct {
	Since Cursor
	Wait  bool // if nothing has
}

// A ChangesPage lists changes, oldest first, up to its cursor.
type ChangesPage struct {
	Cursor  Cursor
	Changes []Change
}

// A Change says that a call about one auction may have a new answer.
type Change struct {
	_         struct{} `cbor:",toarray"`
	Auction   string
	Topic     Topic
	Announced bool // the node holds the auction's signed announcement
}

// A Topic is a part of what a node shows of an auction.
type Topic uint8

// The topics, and the calls that fetch them.
const (
	NewsTopic       Topic = iota // [Follow] and [Vote]
	AgreementTopic               // [Agree]
	UncoveringTopic              // [Uncover]

	Topics = iota // how many there are
)

// UnknownCall reports whether a node has refused a call because its release lacks it. Every
// release says so in the same words.
func UnknownCall(err error) bool {
	refusal, refused := errors.AsType[*Refusal](err)
	return refused && strings.HasPrefix(refusal.Text, noSuchCall)
}

const noSuchCall = "there is no call"
