package release

import (
	"path/filepath"
	"testing"
)

// A release is a commit whose programs people run. Its folder has commands.txt,
// the transcripts study.txtar and setup.txtar, its snapshots, and the inputs
// that it adds to those of earlier releases.
type release struct {
	commit, folder string
	snapshots      []snapshot
}

// A snapshot is a stopped cluster with live auctions. NAME.zip holds its folder,
// and NAME.txtar what the release printed when it went on from there.
type snapshot struct {
	name    string
	running []string // the nodes that are up when the transcript begins
}

// .ci/api lists the same commits.
var (
	first    = release{"bec9551", "testdata/v1", []snapshot{{"cluster", nodeNames}}}
	second   = release{"94728ac", "testdata/v2", []snapshot{{"public", nodeNames[:2]}, {"private", nodeNames[:2]}}}
	third    = release{"c657465", "testdata/v3", []snapshot{{"pools", nodeNames[:2]}, {"four", nodeNames[:2]}}}
	releases = []release{first, second, third}
)

func (r release) path(name string) string { return filepath.Join(r.folder, name) }

func eachOf(t *testing.T, chosen []release, test func(*testing.T, release)) {
	for _, r := range chosen {
		t.Run(r.commit, func(t *testing.T) { test(t, r) })
	}
}

// resume starts a copy of a snapshot on the programs.
func (r release) resume(t *testing.T, s snapshot, p programs) *cluster {
	return startNodes(t, p, unpack(t, r.path(s.name+".zip")), s.running...)
}
