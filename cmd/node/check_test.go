//go:build unix

package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/store"
	"auctioneer/internal/files/config"
)

func TestCheckAdvisesTheLeastThatWillDo(t *testing.T) {
	t.Parallel()
	s, _ := openedSite(t)
	remove := func(names ...string) func(string) error {
		return func(dir string) (err error) {
			for _, name := range names {
				err = errors.Join(err, os.RemoveAll(filepath.Join(dir, name)))
			}
			return err
		}
	}
	write := func(name string, data []byte) func(string) error {
		return func(dir string) error { return os.WriteFile(filepath.Join(dir, name), data, 0o600) }
	}
	carols, err := os.ReadFile(filepath.Join(s.folder(carol), config.KeyName))
	require.NoError(t, err)
	shareKeys := filepath.Join(store.KeysFolder, auctionID+".key")
	for name, c := range map[string]struct {
		spoil          func(dir string) error
		remedy, advice string
	}{
		"no folder":           {remove("."), "path", "check --dir"},
		"another folder":      {remove(nodeFiles...), "path", "check --dir"},
		"a typo":              {write(config.SettingsName, []byte("version = 1\nlisen = []\n")), "settings", "lisen"},
		"no settings":         {remove(config.SettingsName), "settings", "where the node listens"},
		"no key":              {remove(config.KeyName), "file", "node.key is missing or damaged: copy that one file"},
		"damaged key":         {write(config.KeyName, carols[:len(carols)/2]), "file", "node.key is missing or damaged: copy that one file"},
		"another node's key":  {write(config.KeyName, carols), "file", "node.db is that of bob"},
		"no share keys":       {remove(shareKeys), "file", "copy that one file into share-keys"},
		"damaged share keys":  {write(shareKeys, []byte{1}), "file", "keep the rest of the folder"},
		"no store":            {remove(store.DatabaseFile), "restore", "if it was only moved"},
		"no trace of a store": {remove(storeFiles...), "store", "node.db is missing"},
		"no store, no key":    {remove(store.DatabaseFile, config.KeyName), "restore", "only a backup"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "bob")
			require.NoError(t, os.CopyFS(dir, os.DirFS(s.folder(bob))))
			require.NoError(t, c.spoil(dir))
			var out bytes.Buffer
			cmd := rootCommand()
			cmd.SetArgs([]string{"check", "--dir", dir, "--json"})
			cmd.SetOut(&out)
			cmd.SetErr(&out)
			err := cmd.Execute()
			require.Error(t, err)
			said := out.String() + err.Error()
			require.Contains(t, said, `"remedy":"`+c.remedy+`"`)
			require.Contains(t, said, c.advice)
			if c.remedy != "restore" && c.remedy != "store" {
				require.NotContains(t, said, "estore")
			}
		})
	}
}

func TestANewFolderIsSoundUntilItsStoreIsGone(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "bob")
	run := func(args ...string) error {
		cmd := rootCommand()
		cmd.SetArgs(append(args, "--dir", dir))
		cmd.SetOut(io.Discard)
		cmd.SetErr(io.Discard)
		return cmd.Execute()
	}
	require.NoError(t, run("init", "--name", "bob", "--listen", "/ip4/127.0.0.1/tcp/4001"))
	require.NoError(t, run("check"))
	for _, name := range storeFiles {
		require.NoError(t, os.Remove(filepath.Join(dir, name)))
	}
	require.ErrorContains(t, run("check"), "has no node.db")
}
