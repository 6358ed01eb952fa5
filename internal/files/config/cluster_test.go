package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/testkit/protocoltest"
)

func TestNoRecoveryNeedsTheLaterVersionAndChangesTheFingerprint(t *testing.T) {
	plain, err := config.ReadCluster("testdata/v1/cluster.toml")
	require.NoError(t, err)
	strict, err := config.ReadCluster("testdata/v2/no-recovery.toml")
	require.NoError(t, err)
	require.True(t, strict.NoRecovery)
	require.NotEqual(t, plain.Digest(), strict.Digest())
	require.Equal(t, "its rule is no recovery, but the file used here has recovery allowed", plain.Difference(strict))

	path := filepath.Join(t.TempDir(), "cluster.toml")
	require.NoError(t, config.WriteCluster(path, strict))
	written, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(written), "version = 2\n")
	again, err := config.ReadCluster(path)
	require.NoError(t, err)
	require.Equal(t, strict, again)
}

func TestTwoNodesAtOneAddress(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"/ip4/192.0.2.1/tcp/4001", "/ip4/192.0.2.1/tcp/04001/", true},
		{"/ip4/192.0.2.1/tcp/4001", "/ip6/::ffff:192.0.2.1/tcp/4001", true},
		{"/ip4/192.0.2.1/tcp/4001", "/dns/192.0.2.1/tcp/4001", true},
		{"/ip6/2001:db8::1/tcp/4001", "/ip6/2001:0db8:0:0:0:0:0:1/tcp/4001", true},
		{"/dns/a.example.org/tcp/4001", "/dns4/A.example.org./tcp/4001", true},
		{"/ip4/127.0.0.1/tcp/4001", "/dns/localhost/tcp/4001", true},
		{"/ip4/127.0.0.1/tcp/4001", "/ip4/127.0.0.2/tcp/4001", false},
		{"/dns/a.example.org/tcp/4001", "/dns/a.example.org/tcp/4002", false},
	} {
		err := config.CheckApart([]protocol.Member{{Name: "alice", Addrs: []string{c.a}}, {Name: "bob", Addrs: []string{c.b}}})
		require.Equal(t, c.same, err != nil, "%s and %s: %v", c.a, c.b, err)
	}
}

func TestASuccessorsFileCarriesItsProof(t *testing.T) {
	c, err := config.ReadCluster("testdata/v2/successor.toml")
	require.NoError(t, err)
	require.Equal(t, protocoltest.Successor().Digest(), c.Digest())
	require.NoError(t, protocoltest.Load().Outcome.Verify(c))

	path, bare := filepath.Join(t.TempDir(), "cluster.toml"), c
	bare.Record = nil
	require.NoError(t, config.WriteCluster(path, c))
	require.NoError(t, config.WriteCluster(path, bare))
	again, err := config.ReadCluster(path)
	require.NoError(t, err)
	require.Equal(t, c, again, "writing the file again, as for a new address, keeps the record")

	text, err := os.ReadFile(path)
	require.NoError(t, err)
	for problem, change := range map[string][2]string{
		"does not have the fingerprint": {`"carol"]`, `"mallory"]`},
		"does not verify":               {`name = "dave"`, `name = "mallory"`},
		`unknown key "earlier"`:         {"version = 2", "version = 1"},
	} {
		require.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(text), change[0], change[1], 1)), 0o600))
		_, err := config.ReadCluster(path)
		require.ErrorContains(t, err, problem)
	}
}

func TestFourReplicatedNodesNeedTheThirdVersion(t *testing.T) {
	const fixture = "testdata/v3/cluster.toml"
	c, err := config.ReadCluster(fixture)
	require.NoError(t, err)
	require.Equal(t, protocoltest.WithSpare().Digest(), c.Digest())
	require.True(t, c.HasSpare())
	committed, err := os.ReadFile(fixture)
	require.NoError(t, err)
	text, err := config.FormatCluster(c)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text)

	three := c
	three.Members = c.Members[:3]
	text, err = config.FormatCluster(three.Succeeding(c))
	require.NoError(t, err)
	require.Contains(t, text, "version = 3\n", "an earlier program could not check the predecessor")

	path := filepath.Join(t.TempDir(), "cluster.toml")
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(text, "version = 3", "version = 4", 1)), 0o600))
	_, err = config.ReadCluster(path)
	require.ErrorContains(t, err, "use the release that wrote it")
}
