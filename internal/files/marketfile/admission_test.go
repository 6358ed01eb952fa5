package marketfile

import (
	"bytes"
	"crypto/ed25519"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

// An openAuction has the rows of openRows, and reads later tables.
type openAuction struct {
	*testing.T
	list *market.Listing
}

const openRows = `id,role,key,firm,pool,x,y,quantity,conflicts
quay,buyer,PORT,Port,North,0,0,2,depot
depot,buyer,RAIL,Rail,North,9000,0,2,
band,seller,BAND,Agency,North,,,3,
`

func (a openAuction) write(name, text string) string {
	for i, owner := range []string{"PORT", "RAIL", "BAND", "FARM"} {
		text = strings.ReplaceAll(text, owner, keyFromSeed(byte(i)).String())
	}
	path := filepath.Join(a.TempDir(), name)
	require.NoError(a, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func keyFromSeed(seed byte) market.Key {
	return market.Key(ed25519.NewKeyFromSeed(bytes.Repeat([]byte{seed}, 32)).Public().(ed25519.PublicKey))
}

func newOpenAuction(t *testing.T, mechanism string) openAuction {
	a := openAuction{T: t}
	terms := "id = 'a'\nepsilon = 1\nmax_bid = 9\nmax_quote = 9\namendable = true\nmechanism = '" + mechanism + "'\n"
	var err error
	a.list, err = Reader{}.Listing(a.write("terms.toml", terms), a.write("list.csv", openRows))
	require.NoError(t, err)
	return a
}

// read gives the one amendment of a table, which the auction must be able to take.
func (a openAuction) read(table, conflictsPath string) market.Amendment {
	all, err := Reader{}.Amendments(a.list, conflictsPath, a.write("late.csv", table))
	require.NoError(a, err)
	require.Len(a, all, 1)
	amended := market.Amended{Listing: a.list}
	require.NoError(a, amended.Check(amended.Next(all[0])))
	return all[0]
}

func namedPairs(m market.Amendment) (pairs []string) {
	for _, c := range m.Conflicts {
		pairs = append(pairs, c.Site+" "+c.Rival)
	}
	return pairs
}

func TestALateRowConflictsWithAListedSite(t *testing.T) {
	for mechanism, want := range map[string][]string{
		"per-site": {"barn quay"},
		"single":   {"barn quay/1", "barn quay/2"},
	} {
		a := newOpenAuction(t, mechanism)
		require.Equal(t, want, namedPairs(a.read("id,role,key,pool,conflicts\nbarn,buyer,FARM,North,Quay\n", "")))
		// The opening's file may be used again, with a line more.
		file := a.write("conflicts.csv", "a,b\nquay,depot\nquay,barn\n")
		require.Equal(t, want, namedPairs(a.read("id,role,key,pool\nbarn,buyer,FARM,North\n", file)))
	}
}

func TestALargerQuantityEscapesNoListedConflict(t *testing.T) {
	m := newOpenAuction(t, "single").read("id,role,key,pool,x,y,quantity\nquay,buyer,PORT,North,0,0,3\n", "")
	require.Equal(t, []string{"quay/3 depot/1", "quay/3 depot/2"}, namedPairs(m))
	require.Equal(t, "Port", m.Rows[2].Firm, "a table without the column keeps the firm's name")
}

func TestALateTableIsRefusedAtItsRow(t *testing.T) {
	a := newOpenAuction(t, "per-site")
	for row, want := range map[string]string{
		"QUAY,buyer,FARM,North,1,1,":   "is that of another key",
		"barn,buyer,FARM,,1,1,":        "has no pool",
		"barn,buyer,FARM,Nort,1,1,":    "cannot add a pool",
		"barn,buyer,FARM,North,,,":     "with --conflicts",
		"more,seller,FARM,North,,,":    "takes a new auction",
		"barn,buyer,FARM,North,1,1,77": "channel",
	} {
		_, err := Reader{}.Amendments(a.list, "", a.write("late.csv", "id,role,key,pool,x,y,channels\n"+row+"\n"))
		require.ErrorContains(t, err, want, row)
		require.ErrorContains(t, err, "line 2", row)
	}
}
