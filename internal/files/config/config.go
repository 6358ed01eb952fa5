// Package config reads and writes the files that set a cluster up: key files,
// a node's folder, cards and the cluster file.
//
// All are TOML with a version, read as forgivingly as package textfile allows.
// A secret file is readable by its owner alone and is never overwritten, and no
// error quotes a secret.
package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"auctioneer/internal/files"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
	"auctioneer/network"
)

// A file has the later version only if it uses a key that the first lacks, so
// that older programs read every file that they can understand, and no other.
// A cluster file with a spare has a third, since earlier programs know no such cluster.
const version, laterVersion, spareVersion = "1", "2", "3"

// A kind of file is known by a key that only it has at the top level.
type kind struct {
	name, mark string
	laterKeys  []string // those that need laterVersion
}

var (
	keyFile      = kind{"a secret key file", "secret", nil}
	settingsFile = kind{"a node's settings", "listen", nil}
	cardFile     = kind{"a node's card", "addresses", nil}
	clusterFile  = kind{"a cluster file", "organiser", []string{"no_recovery", "earlier", "record"}}
)

// read opens a file of this kind, in which only the given keys may stand.
func (k kind) read(path string, keys ...string) (*textfile.Section, error) {
	file, err := textfile.ReadTOML(path)
	if err != nil {
		return nil, err
	}
	return k.check(path, file, keys...)
}

func (k kind) check(path string, file *textfile.Section, keys ...string) (*textfile.Section, error) {
	for _, other := range []kind{keyFile, settingsFile, cardFile, clusterFile} {
		if !file.Has(k.mark) && file.Has(other.mark) {
			return nil, fmt.Errorf("%s is %s, and %s is needed here", path, other.name, k.name)
		}
	}
	if !file.Has("version") && !file.Has(k.mark) {
		return nil, fmt.Errorf("%s is not %s: name another file", path, k.name)
	} else if !file.Has("version") {
		return nil, fmt.Errorf("%s is not %s: it has no line version = %s", path, k.name, version)
	}
	if v, err := file.Text("version"); err != nil {
		return nil, err
	} else if v == laterVersion && slices.ContainsFunc(k.laterKeys, file.Has) || v == spareVersion && k.mark == clusterFile.mark {
		keys = append(keys, k.laterKeys...)
	} else if v != version {
		return nil, file.Errorf("version", "the file has version %.8s, and this program cannot read it: use the release that wrote it", v)
	}
	return file, file.Only(append(keys, "version")...)
}

func readPublicKey(s *textfile.Section, name string) (market.Key, error) {
	text, err := s.Text(name)
	if err != nil {
		return market.Key{}, err
	}
	key, err := market.ParseKey(text)
	if err != nil {
		return key, s.Errorf(name, "%s: %w", name, err)
	}
	return key, nil
}

// readAddrs reads a list of at least one address, each of which must pass check.
func readAddrs(s *textfile.Section, name string, check func(string) error) ([]string, error) {
	addrs, err := s.List(name)
	if err != nil {
		return nil, err
	}
	if addrs, err = cleanAddrs(addrs, check); err != nil {
		return nil, s.Errorf(name, "%s: %w", name, err)
	}
	return addrs, nil
}

func cleanAddrs(typed []string, check func(string) error) ([]string, error) {
	if len(typed) == 0 {
		return nil, errors.New("at least one address is needed")
	}
	addrs := make([]string, len(typed))
	for i, text := range typed {
		addrs[i] = strings.ToLower(strings.TrimSpace(text))
		if err := check(addrs[i]); err != nil {
			return nil, err
		}
	}
	return addrs, nil
}

func checkListen(addr string) error {
	if err := network.CheckAddr(addr); err != nil {
		return err
	}
	if network.KindOf(addr) == network.Named {
		return fmt.Errorf("cannot listen on the name in %s: listen on /ip4/0.0.0.0/tcp/PORT and announce the name", addr)
	}
	return nil
}

func checkPublic(addr string) error {
	if err := network.CheckAddr(addr); err != nil {
		return err
	}
	if network.KindOf(addr) == network.Wildcard {
		return fmt.Errorf("others cannot dial %s: announce this host's own address or name, with a fixed port", addr)
	}
	return nil
}

// quoteAll writes a TOML list. Go's quoting is TOML's for printable text.
func quoteAll[T ~string](items []T) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = strconv.Quote(string(item))
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// create writes a new file through to the disk, or leaves none.
func create(path, text string, mode fs.FileMode) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	_ = files.SyncFolder(filepath.Dir(path)) // not every file system can
	return nil
}
