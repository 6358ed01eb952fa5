package config_test

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
)

const (
	stored   = "testdata/v1"
	loopback = "/ip4/127.0.0.1/tcp/4001"
)

func read(t testing.TB, path ...string) string {
	data, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(data)
}

// edited copies the stored files through edit, and returns their new folder.
func edited(t *testing.T, edit func(string) string) string {
	dir := t.TempDir()
	for _, name := range []string{"cluster.toml", config.CardName, config.SettingsName, config.KeyName} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(edit(read(t, stored, name))), 0o600))
	}
	return dir
}

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func TestVersion1StaysReadable(t *testing.T) {
	cluster, err := config.ReadCluster(stored + "/cluster.toml")
	require.NoError(t, err)
	require.Equal(t, "eee7356addc0813cc9c94b6d1370be68e5cc1987980ddcb88ac3a906dab17710", cluster.Digest().String())
	card, err := config.ReadCard(stored + "/card.toml")
	require.NoError(t, err)
	folder, err := config.ReadFolder(stored)
	require.NoError(t, err)
	require.Equal(t, protocol.Member{Name: "alice", Key: protocol.KeyOf(folder.Key), Addrs: folder.Listen}, card)
	require.Equal(t, card, cluster.Members[0])

	path := filepath.Join(t.TempDir(), "cluster.toml")
	require.NoError(t, config.WriteCluster(path, cluster))
	require.Equal(t, read(t, stored, "cluster.toml"), read(t, path))
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	wantCluster, err := config.ReadCluster(stored + "/cluster.toml")
	require.NoError(t, err)
	wantFolder, err := config.ReadFolder(stored)
	require.NoError(t, err)
	for name, edit := range map[string]func(string) string{
		"BOM and CRLF": func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") },
		"UTF-16": func(s string) string {
			s, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
			return s
		},
		"a code page": func(s string) string { return "# cl\xe9\n" + s },
		"capitals": func(s string) string {
			return replacing("ALICE", "alice", "BOB", "bob", "CAROL", "carol")(strings.ToUpper(s))
		},
		"stray spaces": replacing(" = \"", "\t=  \" ", "\n", "  \n\n "),
		"no quotes":    replacing(`["`, "", `"]`, "", `"`, ""),
		"nodes in another order": func(s string) string {
			parts := strings.Split(s, "[[node]]")
			slices.Reverse(parts[1:])
			return strings.Join(parts, "[[node]]")
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := edited(t, edit)
			cluster, err := config.ReadCluster(filepath.Join(dir, "cluster.toml"))
			require.NoError(t, err)
			require.Equal(t, wantCluster, cluster)
			folder, err := config.ReadFolder(dir)
			require.NoError(t, err)
			require.Equal(t, wantFolder, folder)
		})
	}
}

func TestFaultsInAClusterFile(t *testing.T) {
	for want, edit := range map[string]func(string) string{
		"line 2: the file has version 2":          replacing("version = 1", "version = 2"),
		"has no line version":                     replacing("version = 1", ""),
		"name another file":                       func(string) string { return `id = "spring"` },
		"line 3: organiser: the public key is mi": replacing("ddsm1vb6", "ddsm1vb7"),
		"line 4: engines is empty":                replacing(`"replicated"`, ""),
		`no engine "magic"`:                       replacing("replicated", "magic"),
		`line 9: unknown key "address"`:           replacing("addresses", "address"),
		"line 14: addresses: others cannot dial":  replacing("127.0.0.1/tcp/4002", "0.0.0.0/tcp/4002"),
		"line 9: addresses: at least one":         replacing(`"`+loopback+`"`, ""),
		`two nodes are called "Alice"`:            replacing("bob", "Alice"),
	} {
		_, err := config.ReadCluster(filepath.Join(edited(t, edit), "cluster.toml"))
		require.ErrorContains(t, err, want)
		require.ErrorContains(t, err, "cluster.toml")
	}
}

func TestADamagedKeyIsRefusedAndNotQuoted(t *testing.T) {
	_, secret, _ := strings.Cut(strings.TrimSuffix(read(t, stored, config.KeyName), "\"\n"), "ddsm-secret-key-")
	for name, edit := range map[string]func(string) string{
		"a changed digit":  replacing(secret, secret[:63]+replacing("0", "1", secret[63:], "0")(secret[63:])),
		"cut short":        replacing(secret, secret[:62]),
		"the secret alone": func(string) string { return "ddsm-secret-key-" + secret },
		"keys swapped":     replacing("public =", "secret =", "secret =", "public ="),
		"an open quote":    replacing(secret+`"`, secret),
	} {
		_, err := config.ReadKey(filepath.Join(edited(t, edit), config.KeyName))
		require.Error(t, err, name)
		require.NotContains(t, err.Error(), secret[:10], name)
	}
	_, err := config.ReadKey("ddsm-secret-key-" + secret)
	require.EqualError(t, err, "give the name of the key file, not the secret in it")
}

func TestInit(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "node")
	const name, public = `Zoë "\ #1`, "/dns/node.example.org/tcp/4001"
	_, err := config.Init(dir, name, []string{public}, nil)
	require.ErrorContains(t, err, "cannot listen on the name")
	_, err = config.Init(dir, "a\nb", []string{loopback}, nil)
	require.ErrorContains(t, err, "plain text")
	require.NoDirExists(t, dir)

	card, err := config.Init(dir, name, []string{"/ip4/0.0.0.0/tcp/4001"}, []string{public})
	require.NoError(t, err)
	_, err = config.Init(dir, name, []string{loopback}, nil)
	require.ErrorContains(t, err, "never overwritten")

	reread, err := config.ReadCard(filepath.Join(dir, config.CardName))
	require.NoError(t, err)
	folder, err := config.ReadFolder(dir)
	require.NoError(t, err)
	require.Equal(t, protocol.Member{Name: name, Key: protocol.KeyOf(folder.Key), Addrs: []string{public}}, card)
	require.Equal(t, card, reread)

	key := filepath.Join(dir, config.KeyName)
	require.False(t, config.Exposed(key))
	require.NoError(t, os.Chmod(key, 0o640))
	require.Equal(t, runtime.GOOS != "windows", config.Exposed(key))
}

func TestAClusterFileIsReplacedOnlyByTheSameCluster(t *testing.T) {
	path := filepath.Join(edited(t, replacing()), "cluster.toml")
	cluster, err := config.ReadCluster(path)
	require.NoError(t, err)
	cluster.Members[1].Addrs = []string{"/dns/moved.example.org/tcp/4001"}
	require.NoError(t, config.WriteCluster(path, cluster))
	require.Contains(t, read(t, path), "moved.example.org")

	cluster.Engines = []market.Engine{market.Lattice}
	require.ErrorContains(t, config.WriteCluster(path, cluster), "not this cluster's file")
	require.NotContains(t, read(t, path), "lattice")
}

func FuzzRead(f *testing.F) {
	for _, name := range []string{"cluster.toml", config.CardName, config.KeyName} {
		f.Add(read(f, stored, name))
	}
	f.Fuzz(func(t *testing.T, text string) {
		dir := t.TempDir()
		in, out := filepath.Join(dir, "in"), filepath.Join(dir, "out")
		require.NoError(t, os.WriteFile(in, []byte(text), 0o600))
		_, cardErr := config.ReadCard(in)
		_, keyErr := config.ReadKey(in)
		cluster, err := config.ReadCluster(in)
		if err != nil {
			require.False(t, cardErr == nil && keyErr == nil, "a file is of one kind")
			return
		}
		require.NoError(t, config.WriteCluster(out, cluster))
		again, err := config.ReadCluster(out)
		require.NoError(t, err)
		require.Equal(t, cluster, again)
	})
}
