package config

import (
	"crypto/ed25519"
	"encoding/base64"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"filippo.io/age/armor"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
)

const (
	lockedFixture     = "testdata/v2/locked.key" // of work factor 10, to be quick
	fixturePassphrase = "mât d'antenne 42"
)

var lockedSecret = ed25519.NewKeyFromSeed([]byte("the seed of the locked fixture.."))

func saying(text string) Passphrase { return func() (string, error) { return text, nil } }

func TestALockedKeyOpensWithItsPassphraseAlone(t *testing.T) {
	for _, passphrase := range []string{fixturePassphrase, " ma\u0302t d'antenne 42\n"} {
		key, err := UnlockKey(lockedFixture, saying(passphrase))
		require.NoError(t, err)
		require.Equal(t, lockedSecret, key)
	}
	_, err := UnlockKey(lockedFixture, saying(strings.ToUpper(fixturePassphrase)))
	require.ErrorIs(t, err, ErrWrongPassphrase)
	_, err = ReadKey(lockedFixture)
	require.ErrorIs(t, err, ErrLocked)
}

func TestNoPassphraseIsAskedForInVain(t *testing.T) {
	never := func() (string, error) { panic("asked") }
	_, err := UnlockKey("testdata/v1/node.key", never)
	require.NoError(t, err)
	_, err = CreateLockedKey(lockedFixture, never)
	require.ErrorContains(t, err, "never overwritten")

	path := filepath.Join(t.TempDir(), "my.key")
	_, err = CreateLockedKey(path, saying(" "))
	require.ErrorContains(t, err, "empty")
	require.NoFileExists(t, path)
}

func TestAChangedLockedKey(t *testing.T) {
	text, err := formatLockedKey(lockedSecret, saying("p"), 10)
	require.NoError(t, err)
	require.NotContains(t, text, secretPrefix)
	_, block, _ := strings.Cut(text, armor.Header+"\n")
	block, _, _ = strings.Cut(block, armor.Footer)
	raw, err := base64.StdEncoding.DecodeString(block)
	require.NoError(t, err)
	with := func(raw string) string {
		var b strings.Builder
		w := armor.NewWriter(&b)
		_, err := w.Write([]byte(raw))
		require.NoError(t, err)
		require.NoError(t, w.Close())
		return strings.Replace(text, armor.Header+"\n"+block+armor.Footer+"\n", b.String(), 1)
	}
	other := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	for name, c := range map[string]struct{ text, want string }{
		"mailed":       {strings.ReplaceAll(text, "\n", " \r\n\r\n  "), ""},
		"much work":    {with(strings.Replace(string(raw), " 10\n", " 21\n", 1)), "work factor too large"},
		"cut short":    {with(string(raw[:len(raw)-1])), "damaged"},
		"other public": {strings.Replace(text, protocol.KeyOf(lockedSecret).String(), protocol.KeyOf(other).String(), 1), "does not belong"},
		"bare secret":  {strings.Replace(formatKey(other), "version = 1", "version = 2", 1), "not in age's format"},
		"later":        {strings.Replace(text, "version = 2", "version = 3", 1), "has version 3"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "my.key")
			require.NoError(t, os.WriteFile(path, []byte(c.text), 0o600))
			key, err := UnlockKey(path, saying("p"))
			if c.want == "" {
				require.NoError(t, err)
				require.Equal(t, lockedSecret, key)
				return
			}
			require.ErrorContains(t, err, c.want)
			require.NotContains(t, err.Error(), secretPrefix)
		})
	}
}
