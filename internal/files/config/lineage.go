package config

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

const (
	recordLineBytes = 120
	// maxRecordBytes leaves room for the rest in a file that can still be read.
	maxRecordBytes = 900 << 10
)

// formatLineage writes the tables that follow a successor's nodes.
func formatLineage(c protocol.Cluster) (string, error) {
	var b strings.Builder
	for generation, old := range c.Predecessors {
		keys := make([]string, len(old.Members))
		for i, m := range old.Members {
			keys[i] = m.Key.String()
		}
		fmt.Fprintf(&b, "\n[[earlier]]\nfingerprint = \"%v\"\n%snames = %s\nkeys = %s\n",
			c.Ancestor(generation).Digest(), formatRules(old), quoteAll(old.Names()), quoteAll(keys))
	}
	if c.Record == nil {
		return b.String(), nil
	}
	b.WriteString("\n# The old nodes' endorsements and the earlier auctions, as the nodes above signed for them.\n[record]\ndata = [\n")
	for line := range slices.Chunk(base64.StdEncoding.AppendEncode(nil, protocol.Encode(c.Record)), recordLineBytes) {
		fmt.Fprintf(&b, "%q,\n", line)
	}
	if b.Len() > maxRecordBytes {
		return "", fmt.Errorf("the record of %d auctions is too long for a cluster file", len(c.Record.Succession.History))
	}
	return b.String() + "]\n", nil
}

// readLineage completes c with its predecessors and its record, verified.
func readLineage(file *textfile.Section, c *protocol.Cluster) error {
	sections := file.Sections("earlier")
	if file.Has("earlier") && (len(sections) == 0 || len(sections) > protocol.MaxPredecessors) {
		return file.Errorf("earlier", "there must be 1 to %d tables [[earlier]]", protocol.MaxPredecessors)
	}
	for generation, s := range sections {
		old, err := readPredecessor(s)
		if err != nil {
			return err
		}
		c.Predecessors = append(c.Predecessors, old)
		if stated, err := s.Text("fingerprint"); err != nil {
			return err
		} else if !strings.EqualFold(stated, c.Ancestor(generation).Digest().String()) {
			return s.Errorf("fingerprint", "this earlier cluster does not have the fingerprint that is stated: get the file again")
		}
	}
	if err := c.Validate(); err != nil {
		return file.Errorf("earlier", "%w", err)
	}
	if !file.Has("record") {
		return nil
	}
	record, err := readRecord(file.Sections("record"))
	if err == nil {
		err = record.Verify(*c)
	}
	if err != nil {
		return file.Errorf("record", "the record of the succession does not verify (%w): get the file again", err)
	}
	c.Record = &record
	return nil
}

func readPredecessor(s *textfile.Section) (old protocol.Cluster, err error) {
	if err := s.Only("fingerprint", "organiser", "engines", "no_recovery", "names", "keys"); err != nil {
		return old, err
	}
	if old.Organiser, err = readPublicKey(s, "organiser"); err != nil {
		return old, err
	}
	if old.NoRecovery, err = readFlag(s, "no_recovery"); err != nil {
		return old, err
	}
	var engines, names, keys []string
	if engines, err = s.List("engines"); err == nil {
		names, err = s.List("names")
	}
	if err == nil {
		keys, err = s.List("keys")
	}
	if err != nil {
		return old, err
	}
	if len(keys) != len(names) {
		return old, s.Errorf("keys", "there are %d keys for %d names", len(keys), len(names))
	}
	for i, name := range names {
		key, err := market.ParseKey(keys[i])
		if err != nil {
			return old, s.Errorf("keys", "keys: %w", err)
		}
		old.Members = append(old.Members, protocol.Member{Name: name, Key: key})
	}
	old.Engines = parseEngines(engines)
	slices.Sort(old.Engines)
	return old, nil
}

func readRecord(sections []*textfile.Section) (record protocol.Record, err error) {
	if len(sections) != 1 {
		return record, fmt.Errorf("there are %d tables [record], not one", len(sections))
	}
	if err := sections[0].Only("data"); err != nil {
		return record, err
	}
	lines, err := sections[0].List("data")
	if err != nil {
		return record, err
	}
	data, err := base64.StdEncoding.DecodeString(strings.Join(lines, ""))
	if err != nil {
		return record, err
	}
	return protocol.Decode[protocol.Record](data)
}
