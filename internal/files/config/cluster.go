package config

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
	"auctioneer/network"
)

var memberKeys = []string{"name", "key", "addresses"}

func formatCard(m protocol.Member) string {
	return "# A node's card. It is public: send it to whoever writes the cluster file.\nversion = " + version + "\n" + formatMember(m)
}

func formatMember(m protocol.Member) string {
	return fmt.Sprintf("name = %q\nkey = \"%v\"\naddresses = %s\n", m.Name, m.Key, quoteAll(m.Addrs))
}

// ReadCard reads a node's card.
func ReadCard(path string) (protocol.Member, error) {
	file, err := cardFile.read(path, memberKeys...)
	if err != nil {
		return protocol.Member{}, err
	}
	return readMember(file)
}

func readMember(s *textfile.Section) (m protocol.Member, err error) {
	if m.Name, err = s.Text("name"); err != nil {
		return m, err
	}
	if err := protocol.CheckName(m.Name); err != nil {
		return m, s.Errorf("name", "%w", err)
	}
	if m.Key, err = readPublicKey(s, "key"); err != nil {
		return m, err
	}
	m.Addrs, err = readAddrs(s, "addresses", checkPublic)
	return m, err
}

// NewCluster puts a cluster together, with its members in the order of their
// names, so that the same cards always give the same cluster. With no engines
// named, three nodes get the replicated engine and any other number the lattice.
func NewCluster(members []protocol.Member, organiser market.Key, engines []string) (protocol.Cluster, error) {
	c := protocol.Cluster{Members: slices.Clone(members), Organiser: organiser}
	slices.SortStableFunc(c.Members, func(a, b protocol.Member) int {
		return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name))
	})
	c.Engines = parseEngines(engines)
	if engines == nil {
		c.Engines = []market.Engine{market.Lattice}
		if len(members) == protocol.ReplicatedNodes {
			c.Engines[0] = market.Replicated
		}
	}
	return c, c.Validate()
}

func parseEngines(lists []string) (engines []market.Engine) {
	for _, list := range lists {
		for name := range strings.SplitSeq(list, ",") {
			if engine := market.Engine(textfile.Keyword(name)); !slices.Contains(engines, engine) {
				engines = append(engines, engine)
			}
		}
	}
	return engines
}

// ReadCluster reads and validates a cluster file.
func ReadCluster(path string) (c protocol.Cluster, err error) {
	file, err := clusterFile.read(path, "organiser", "engines", "node")
	if err != nil {
		return c, err
	}
	organiser, err := readPublicKey(file, "organiser")
	if err != nil {
		return c, err
	}
	engines, err := file.List("engines")
	if err != nil {
		return c, err
	}
	if len(engines) == 0 {
		return c, file.Errorf("engines", "engines is empty: name %q, %q or both", market.Replicated, market.Lattice)
	}
	var members []protocol.Member
	for _, section := range file.Sections("node") {
		if err := section.Only(memberKeys...); err != nil {
			return c, err
		}
		member, err := readMember(section)
		if err != nil {
			return c, err
		}
		members = append(members, member)
	}
	if c, err = NewCluster(members, organiser, engines); err != nil {
		return c, &textfile.Error{File: path, Err: err}
	}
	if c.NoRecovery, err = readFlag(file, "no_recovery"); err != nil {
		return c, err
	}
	err = readLineage(file, &c)
	return c, err
}

func readFlag(s *textfile.Section, name string) (bool, error) {
	if !s.Has(name) {
		return false, nil
	}
	text, err := s.Text(name)
	if word := textfile.Keyword(text); err != nil || word == "true" || word == "false" {
		return word == "true", err
	}
	return false, s.Errorf(name, "%s must be true or false, not %.40q", name, text)
}

// CheckApart refuses two nodes at one address, however it is spelt. It is for
// new files: one that is in use must still open.
func CheckApart(members []protocol.Member) error {
	for i, m := range members {
		for _, other := range members[:i] {
			for _, addr := range m.Addrs {
				if slices.ContainsFunc(other.Addrs, func(theirs string) bool { return network.SameAddr(addr, theirs) }) {
					return fmt.Errorf("nodes %q and %q are both at %s: each needs a host or a port of its own, in its card.toml and its node.toml", other.Name, m.Name, addr)
				}
			}
		}
	}
	return nil
}

// WriteCluster writes a cluster file. It replaces only a file of the same
// cluster, as after a change of address, since outcomes are verified against it.
func WriteCluster(path string, c protocol.Cluster) error {
	old, err := ReadCluster(path)
	if exists(path) && (err != nil || old.Digest() != c.Digest()) {
		return fmt.Errorf("%s already exists and is not this cluster's file: move it away, or choose another name", path)
	}
	c.Record = cmp.Or(c.Record, old.Record)
	text, err := FormatCluster(c)
	if err != nil {
		return err
	}
	if !exists(path) {
		return create(path, text, 0o644)
	}
	next := fmt.Sprint(path, ".", os.Getpid())
	if err := create(next, text, 0o644); err != nil {
		return err
	}
	if err := os.Rename(next, path); err != nil {
		return errors.Join(err, os.Remove(next))
	}
	return nil
}

// FormatCluster is the text of a cluster file.
func FormatCluster(c protocol.Cluster) (string, error) {
	needs := version
	if c.HasSpare() || slices.ContainsFunc(c.Predecessors, protocol.Cluster.HasSpare) {
		needs = spareVersion
	} else if c.NoRecovery || c.Generation() > 0 {
		needs = laterVersion
	}
	text := "# A cluster. This file is public, and everyone must use the same one.\nversion = " + needs + "\n" + formatRules(c)
	for _, m := range c.Members {
		text += "\n[[node]]\n" + formatMember(m)
	}
	lineage, err := formatLineage(c)
	return text + lineage, err
}

func formatRules(c protocol.Cluster) string {
	text := fmt.Sprintf("organiser = \"%v\"\nengines = %s\n", c.Organiser, quoteAll(c.Engines))
	if c.NoRecovery {
		text += "no_recovery = true\n"
	}
	return text
}
