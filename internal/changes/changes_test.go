package changes

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

func buyer(id string, key byte, metres int64) market.Participant {
	place := market.Place{On: market.Plane, X: 1000 * metres}
	return market.Participant{ID: id, Role: market.Buyer, Key: market.Key{key}, Place: place}
}

// A firm must not accept a difference that it was not shown.
func TestEveryFieldOfARowShowsWhenItChanges(t *testing.T) {
	twoChannels := market.NewChannelSet(market.ChannelRange{First: 1, Last: 2})
	edits := map[string]func(*market.Participant){
		"Place":       func(p *market.Participant) { p.Place.Y++ },
		"Radius":      func(p *market.Participant) { p.Radius = market.RadiusOf(0) },
		"Description": func(p *market.Participant) { p.Description = "d" },
		"Pool":        func(p *market.Participant) { p.Pool = "p" },
		"Firm":        func(p *market.Participant) { p.Firm = "f" },
		"Site":        func(p *market.Participant) { p.Site = "a" },
		"Channels":    func(p *market.Participant) { p.Channels = twoChannels },
		"Least":       func(p *market.Participant) { p.Least = 2 },
	}
	const fixed = 4 // the id, the role, the key and a seller's channel
	require.Len(t, edits, reflect.TypeFor[market.Participant]().NumField()-fixed)
	for field, edit := range edits {
		before := []market.Participant{buyer("a/1", 1, 0), buyer("a/2", 1, 0)}
		after := []market.Participant{before[0], before[1]}
		edit(&after[0])
		edit(&after[1])
		rows, _ := compare(before, after)
		require.Len(t, rows, 1, field)
		require.NotEmpty(t, rows[0].Old, field)
		require.NotEmpty(t, rows[0].New, field)
		require.NotEqual(t, rows[0].Old, rows[0].New, field)
	}
}

func TestTheOldRowsStandBesideTheNew(t *testing.T) {
	var change market.Change
	change.Before = []market.Participant{buyer("gone", 1, 1), buyer("kept", 1, 2), buyer("moved", 1, 3)}
	change.Rows = []market.Participant{buyer("kept", 1, 2), buyer("moved", 1, 4), buyer("new\x1b", 1, 5)}
	require.Equal(t, []string{
		"  Row      Old                  New",
		"  gone     1 channel; x 1, y 0  (removed)",
		"  moved    x 3, y 0             x 4, y 0",
		`  new\x1b  (not listed)         1 channel; x 5, y 0`,
		"  Unchanged: 1 row.",
	}, Of(change).Lines())
	require.Contains(t, Of(change).Brief(1).Notes(), "And 2 more.")
}

func TestOnlyARivalThatIsNewCounts(t *testing.T) {
	for _, mechanism := range []ddsm.Mechanism{ddsm.PerSite, ddsm.Single} {
		terms := market.PaperTerms("a")
		terms.Mechanism, terms.ConflictDistance = mechanism, 500_000
		seller := market.Participant{ID: "s", Role: market.Seller, Key: market.Key{9}, Channel: 1}
		before := market.Amended{Listing: &market.Listing{Terms: terms, Participants: []market.Participant{
			buyer("east", 1, 800), buyer("far", 2, 9000), buyer("listed", 3, 7000), buyer("mast", 4, 0),
			buyer("old", 5, 100), seller,
		}}}
		after := before.Then(market.Amendment{
			Number: 1, Rows: []market.Participant{buyer("mast", 4, 400), buyer("own", 4, 0)},
			Conflicts: []market.SiteConflict{{Site: "mast", Rival: "listed", Separation: 1}},
		})
		gained, err := GainedRivals(before, after)
		require.NoError(t, err)
		var pairs []sitePair
		for _, r := range gained {
			pairs = append(pairs, sitePair{r.Site, r.Rival})
		}
		require.Equal(t, []sitePair{{"east", "mast"}, {"listed", "mast"}, {"old", "own"}}, pairs, mechanism)
	}
}
