package page

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAPasteSpeaksForItsEntriesAlone(t *testing.T) {
	const pasting = "auctions/spring/paste"
	w := newWorld(t)
	w.open("spring", "", harbour)
	post[empty](w, "unlock", unlockRequest{passphrase})
	column := post[importAnswer](w, pasting, pasteRequest{"\r450", []string{"quay/2", "yard"}})
	require.Equal(t, importAnswer{Prices: []price{{"quay/2", ""}, {"yard", "450.00"}}}, column)
	table := post[importAnswer](w, pasting, pasteRequest{Text: "id\tprice\nyard\t7\n"})
	require.Equal(t, []price{{"quay/1", ""}, {"quay/2", ""}, {"yard", "7.00"}}, table.Prices)
	require.Equal(t, []string{table.Absent}, table.Warnings)
}
