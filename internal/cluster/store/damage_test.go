package store

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/testkit/damagetest"
)

// sweepCases is raised by the slow build.
var sweepCases = 300

func record(id string, state protocol.State) *Auction {
	a := &Auction{State: state, Roster: protocol.Sum("roster", id)}
	a.Announcement.Proposal.Terms.ID = id
	return a
}

// contents is all that a store holds.
type contents struct {
	Key       ThresholdKey
	Auctions  map[string]Auction
	Documents map[string]string
	Envelopes map[string]Held
}

// readAll gives ErrDamaged if the store reports any loss.
func readAll(s *Store) (c contents, err error) {
	c = contents{Auctions: map[string]Auction{}, Documents: map[string]string{}, Envelopes: map[string]Held{}}
	ids, err := s.IDs()
	errs := []error{err}
	c.Key, err = s.ThresholdKey()
	errs = append(errs, err)
	for _, id := range ids {
		c.Auctions[id], err = s.Auction(id)
		listing, _, listingErr := s.Listing(id, 0, math.MaxInt)
		outcome, _, outcomeErr := s.Outcome(id, 0, math.MaxInt)
		c.Documents[id] = string(listing) + "|" + string(outcome)
		loss, lossErr := s.Envelopes(id, func(p uint32, h Held) { c.Envelopes[fmt.Sprint(id, p)] = h })
		if !reflect.ValueOf(loss).IsZero() {
			errs = append(errs, ErrDamaged)
		}
		errs = append(errs, err, listingErr, outcomeErr, lossErr)
	}
	return c, errors.Join(errs...)
}

var sampleKey = ThresholdKey{Share: bytes.Repeat([]byte("share"), 40)}

// sample is a bound auction with branch pages, an open one that fits inside
// its parent, and a finished one with a document of several pages.
func sample() map[string]Change {
	many := map[uint32]*Held{}
	for i := range uint32(150) {
		many[i] = held(uint64(i) + 1)
	}
	return map[string]Change{
		"bound": {Auction: record("bound", protocol.Bound), Listing: []byte("a list"), Envelopes: many},
		"open":  {Auction: record("open", protocol.Open), Listing: []byte("another"), Envelopes: map[uint32]*Held{3: held(7), 5: held(9)}},
		"over":  {Auction: record("over", protocol.Cleared), Listing: []byte("a third"), Outcome: bytes.Repeat([]byte("outcome"), 1500)},
	}
}

// filled is a closed folder with the sample in it.
func filled(t *testing.T) (dir, database string, want contents) {
	dir = t.TempDir()
	s := open(t, dir, 0)
	require.NoError(t, s.PutThresholdKey(sampleKey))
	for _, id := range []string{"over", "bound", "open"} {
		require.NoError(t, s.Write(id, sample()[id]))
	}
	want, err := readAll(s)
	require.NoError(t, err)
	require.NoError(t, s.Close())
	return dir, filepath.Join(dir, DatabaseFile), want
}

func TestNoDamageGoesUnnoticed(t *testing.T) {
	dir, path, want := filled(t)
	sound, err := os.ReadFile(path)
	require.NoError(t, err)
	counts := map[string]int{}
	for number := range sweepCases {
		spoilt, kind := damagetest.Spoil(sound, number)
		require.NoError(t, os.WriteFile(path, spoilt, 0o600))
		s, err := OpenReadOnly(dir)
		if err != nil {
			require.ErrorIs(t, err, ErrUnusable, "case %d", number)
			counts[kind+": refused"]++
			continue
		}
		got, err := readAll(s)
		switch {
		case err != nil:
			require.ErrorIs(t, err, ErrDamaged, "case %d", number)
			counts[kind+": loss reported"]++
		case len(s.Flaws()) > 0:
			counts[kind+": other copy used"]++
		default:
			counts[kind+": no change"]++
		}
		if err == nil {
			require.Equal(t, want, got, "case %d", number)
		}
		require.NoError(t, s.Close())
	}
	t.Log(counts)
	for _, end := range []string{"refused", "loss reported", "other copy used", "no change"} {
		require.Positive(t, counts["bit flip: "+end], end)
	}
}

func TestADatabaseThatHasForgottenIsRefused(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(path string, older []byte) error
		want  string
	}{
		"missing": {func(path string, _ []byte) error { return os.Remove(path) }, "is missing"},
		"empty":   {func(path string, _ []byte) error { return os.Truncate(path, 0) }, "is empty"},
		"short":   {func(path string, _ []byte) error { return os.Truncate(path, int64(3*os.Getpagesize())) }, "cut short"},
		"new":     {func(path string, _ []byte) error { return errors.Join(os.Remove(path), createBolt(path)) }, "holds nothing"},
		"older":   {func(path string, older []byte) error { return os.WriteFile(path, older, 0o600) }, "holds 5 of the 6 writes"},
	} {
		t.Run(name, func(t *testing.T) {
			dir, path, _ := filled(t)
			older, err := os.ReadFile(path)
			require.NoError(t, err)
			s := open(t, dir, 0)
			require.NoError(t, errors.Join(s.Write("open", Change{Envelopes: map[uint32]*Held{1: held(1)}}), s.Close(), c.spoil(path, older)))
			for range 2 { // a refusal must not make the next start succeed
				_, err = Open(OS{}, dir, 0)
				require.ErrorIs(t, err, ErrUnusable)
				require.ErrorContains(t, err, c.want)
			}
		})
	}
}

func TestOnlyTheOlderHeaderMayBeLost(t *testing.T) {
	var refused []string
	for page := range 2 {
		dir, path, want := filled(t)
		damagetest.Overwrite(t, path, page*os.Getpagesize(), make([]byte, 100))
		s, err := Open(OS{}, dir, 0)
		if err != nil {
			refused = append(refused, err.Error())
			require.NoError(t, os.Remove(filepath.Join(dir, LastWriteFile)))
			_, err = Open(OS{}, dir, 0)
			require.ErrorContains(t, err, "may have lost its last write")
			continue
		}
		require.Len(t, s.Flaws(), 1)
		require.NoError(t, s.Close())
		s = open(t, dir, 0)
		require.Empty(t, s.Flaws())
		got, err := readAll(s)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	require.Len(t, refused, 1)
	require.Contains(t, refused[0], "holds 4 of the 5 writes")
}

func TestTheTallyTellsOneLostReceiptAndCountsMore(t *testing.T) {
	dir, _, _ := filled(t)
	s := open(t, dir, 0)
	lose := func(participant byte) Loss {
		require.NoError(t, s.db.Update(func(tx Tx) error { return tx.Delete(envelopesOf("bound"), []byte{0, 0, 0, participant}) }))
		loss, err := s.Envelopes("bound", func(uint32, Held) {})
		require.NoError(t, err)
		return loss
	}
	require.Equal(t, Loss{Receipts: map[uint32]protocol.Rank{6: {Sequence: 7}}}, lose(6))
	require.Equal(t, Loss{Untold: true, Bidders: 2}, lose(8))
	require.Equal(t, Loss{Untold: true, Bidders: 3}, lose(9))
}

func TestDamageWhileOpenIsAnErrorAndNoCrash(t *testing.T) {
	size := os.Getpagesize()
	for name, spoil := range map[string]func(t *testing.T, path string){
		"cut short":   func(t *testing.T, path string) { require.NoError(t, os.Truncate(path, int64(2*size))) },
		"overwritten": func(t *testing.T, path string) { damagetest.Overwrite(t, path, 2*size, make([]byte, 40*size)) },
		"gone back": func(t *testing.T, path string) {
			damagetest.Overwrite(t, path, int(headerOf(t, path).offset), make([]byte, 100))
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir, path, _ := filled(t)
			s := open(t, dir, 0)
			spoil(t, path)
			require.ErrorIs(t, s.Write("open", Change{Envelopes: map[uint32]*Held{1: held(1)}}), ErrUnusable)
			_, _, err := s.Outcome("over", 0, 10)
			require.ErrorIs(t, err, ErrUnusable)
			require.ErrorContains(t, <-s.Failed(), "damaged while the node ran")
		})
	}
}

func TestEachBlockOfADocumentIsCheckedWhenRead(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	require.NoError(t, s.Write("a", Change{Outcome: append(make([]byte, 2*blockBytes), "the last block"...)}))
	damagetest.Flip(t, s.path(DatabaseFile), []byte("the last block"))
	_, _, err := s.Outcome("a", 5, blockBytes)
	require.NoError(t, err)
	_, _, err = s.Outcome("a", blockBytes, blockBytes+1)
	require.ErrorIs(t, err, ErrDamaged)
}

func TestNoSoundTreeIsRefused(t *testing.T) {
	dir, r := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	for range sweepCases / 30 {
		s, err := Open(OS{}, dir, 0)
		require.NoError(t, err)
		id, change := fmt.Sprint(r.IntN(3)), Change{Envelopes: map[uint32]*Held{}, Listing: make([]byte, 1+r.IntN(9000)), Afresh: r.IntN(9) == 0}
		for from, n, keep := r.Uint32N(9000), r.Uint32N(4000), r.IntN(5); n > 0; n-- {
			if change.Envelopes[from+n] = nil; r.IntN(4) < keep {
				change.Envelopes[from+n] = held(r.Uint64())
			}
		}
		require.NoError(t, s.Write(id, change))
		loss, err := s.Envelopes(id, func(uint32, Held) {})
		require.NoError(t, errors.Join(err, s.Close()))
		require.Zero(t, loss)
	}
}
