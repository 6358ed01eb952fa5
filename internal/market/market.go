package market

// A Market is a listing with everyone's price in the clear, for study and for
// the demo's bidders. Its participants have no keys.
type Market struct {
	Listing
	Prices []uint32 // in ticks, one for each participant
}
