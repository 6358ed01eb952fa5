package config

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"auctioneer/internal/cluster/protocol"
)

// The files that [Init] puts in a node's folder. The node adds its own.
const (
	KeyName      = "node.key"
	SettingsName = "node.toml"
	CardName     = "card.toml"
)

// A Folder is a node's identity and settings.
type Folder struct {
	Key    ed25519.PrivateKey
	Listen []string
}

// Init sets a node up in dir and returns its card. With nothing to announce, the
// card gives the addresses on which the node listens.
func Init(dir, name string, listen, announce []string) (card protocol.Member, err error) {
	if err := protocol.CheckName(name); err != nil {
		return card, err
	}
	if listen, err = cleanAddrs(listen, checkListen); err != nil {
		return card, err
	}
	if len(announce) == 0 {
		announce = listen
	}
	if announce, err = cleanAddrs(announce, checkPublic); err != nil {
		return card, fmt.Errorf("%w (--announce)", err)
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return card, fmt.Errorf("cannot make the node's folder: %w", err)
	}
	keyPath, settingsPath, cardPath := filepath.Join(dir, KeyName), filepath.Join(dir, SettingsName), filepath.Join(dir, CardName)
	if slices.ContainsFunc([]string{keyPath, settingsPath, cardPath}, exists) {
		return card, fmt.Errorf("%s already holds a node, whose key is never overwritten: choose another folder", dir)
	}
	key, err := CreateKey(keyPath)
	if err != nil {
		return card, err
	}
	card = protocol.Member{Name: name, Key: protocol.KeyOf(key), Addrs: announce}
	settings := fmt.Sprintf("# Where this node listens. Restart it after a change.\nversion = %s\nlisten = %s\n", version, quoteAll(listen))
	if err = create(settingsPath, settings, 0o600); err == nil {
		err = create(cardPath, formatCard(card), 0o644)
	}
	if err != nil {
		// Nobody has seen the key, and without it init can be run again.
		_, _ = os.Remove(settingsPath), os.Remove(keyPath)
		return protocol.Member{}, err
	}
	return card, nil
}

// ReadFolder reads what [Init] wrote, but for the card. If only the settings cannot be
// read, it returns the key with the error.
func ReadFolder(dir string) (f Folder, err error) {
	if f.Key, err = ReadKey(filepath.Join(dir, KeyName)); errors.Is(err, fs.ErrNotExist) {
		return f, fmt.Errorf("%s is not a node's folder, as it has no %s: check --dir, and that its disk is mounted; "+
			"ddsm-node init makes a new node, and ddsm-node check says what an old one's folder needs", dir, KeyName)
	} else if err != nil {
		return f, err
	}
	settings, err := settingsFile.read(filepath.Join(dir, SettingsName), "listen")
	if err != nil {
		return f, err
	}
	f.Listen, err = readAddrs(settings, "listen", checkListen)
	return f, err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
