package release

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// No node runs here.
func TestAReleasedOutcomeIsSettledOffline(t *testing.T) {
	p, dir := today(t), unpack(t, first.path("cluster.zip"))
	key := func(name string) string {
		return strings.TrimSpace(p.run(t, dir, "ddsm-bidder pubkey --key "+name+".key"))
	}
	settle := func(args string) string {
		return p.run(t, dir, "ddsm-node auction settle --cluster cluster.toml spring.json "+args)
	}
	require.Equal(t, fmt.Sprintf("id,role,channel,pays,receives,currency,description,key,key_pays,key_receives\n"+
		"north,buyer,owner,17.5,,EUR,,%s,17.5,0.0\nowner,seller,owner,,17.5,EUR,,%s,0.0,17.5\n", key("north"), key("owner")), settle("--key organiser.key"))
	require.Contains(t, settle("--by-key"), key("north")+",north,1,17.5,0.0,EUR\n")
	require.Contains(t, settle("--json"), `"trades":[{"seller":"owner","buyers":["north"],"each_pays":"17.5"}]`)
}
