package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
)

const sumBytes = crc32.Size

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum covers where data is kept as well as the data, so that a record under
// a wrong key is as damaged as one with a wrong value.
func checksum(b Bucket, key, data []byte) uint32 {
	place := make([]byte, 0, 128)
	for _, part := range []string{b.Name, b.Auction, string(key)} {
		place = append(binary.BigEndian.AppendUint32(place, uint32(len(part))), part...)
	}
	return crc32.Update(crc32.Checksum(place, castagnoli), castagnoli, data)
}

// records are a transaction's values, each followed by its checksum.
type records struct {
	tx Tx
	// bare is for a database of version 1, which has no checksums, second copies or
	// tallies. It is only ever read.
	bare bool
}

func (r records) put(b Bucket, key, data []byte) error {
	return r.tx.Put(b, key, binary.BigEndian.AppendUint32(slices.Clip(data), checksum(b, key, data)))
}

// unwrap returns the data in a stored value, or nil if it is damaged or missing.
func (r records) unwrap(b Bucket, key, value []byte) []byte {
	if r.bare {
		return value
	}
	end := len(value) - sumBytes
	if end < 0 || binary.BigEndian.Uint32(value[end:]) != checksum(b, key, value[:end]) {
		return nil
	}
	return value[:end]
}

func (r records) get(b Bucket, key []byte) []byte { return r.unwrap(b, key, r.tx.Get(b, key)) }

// twinned are the buckets whose records no peer could give back. Each has a second copy.
var twinned = []Bucket{nodeBucket, auctionsBucket, talliesBucket, writesBucket}

func twin(b Bucket) Bucket { return Bucket{Name: b.Name + " again"} }

func (r records) putTwice(b Bucket, key, data []byte) error {
	if err := r.put(b, key, data); err != nil {
		return err
	}
	return r.put(twin(b), key, data)
}

func (r records) deleteTwice(b Bucket, key []byte) error {
	if err := r.tx.Delete(b, key); err != nil {
		return err
	}
	return r.tx.Delete(twin(b), key)
}

// getTwice returns a sound copy, or nil if there is no trace of either.
func (r records) getTwice(b Bucket, key []byte) ([]byte, error) {
	first, second := r.get(b, key), r.get(twin(b), key)
	switch {
	case first != nil && (second == nil || bytes.Equal(first, second)):
		return first, nil
	case first == nil && second != nil:
		return second, nil
	case r.tx.Get(b, key) == nil && r.tx.Get(twin(b), key) == nil:
		return nil, nil
	}
	return nil, fmt.Errorf("both copies of %q in %q are %w", key, b.Name, ErrDamaged)
}

// A singleCopy is the one sound copy of two.
type singleCopy struct {
	bucket    Bucket
	key, data []byte
}

func (r records) singleCopies() (found []singleCopy, err error) {
	for _, b := range twinned {
		for _, pair := range [][2]Bucket{{b, twin(b)}, {twin(b), b}} {
			err := r.tx.ForEach(pair[0], func(key, value []byte) error {
				data := r.unwrap(pair[0], key, value)
				if data != nil && r.get(pair[1], key) == nil {
					found = append(found, singleCopy{b, slices.Clone(key), slices.Clone(data)})
				}
				return nil
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return found, nil
}

// mendCopies notes each record with one sound copy, and writes the other again.
func (s *Store) mendCopies() error {
	var found []singleCopy
	err := s.view(func(r records) (err error) {
		found, err = r.singleCopies()
		return err
	})
	for _, l := range found {
		s.flaws = append(s.flaws, fmt.Sprintf("one of the two copies of %q in %q is damaged", l.key, l.bucket.Name))
	}
	if len(found) > 0 && !s.readOnly {
		// On a full disk the sound copy serves until the next start.
		_ = s.update(func(r records) error {
			for _, l := range found {
				if l.bucket == writesBucket {
					continue // every update writes it
				}
				if err := r.putTwice(l.bucket, l.key, l.data); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return err
}
