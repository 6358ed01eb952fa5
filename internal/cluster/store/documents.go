package store

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// blockBytes is how much of a list or an outcome one checksum covers, so that a
// part is checked without reading the whole.
const blockBytes = 64 << 10

// sumsOf holds, for each document of b, its size and the checksums of its blocks.
func sumsOf(b Bucket) Bucket { return Bucket{Name: b.Name + " sums"} }

func (r records) putDocument(b Bucket, key, data []byte) error {
	if data == nil {
		return nil
	}
	if err := r.tx.Put(b, key, data); err != nil {
		return err
	}
	return r.putSums(b, key, data)
}

func (r records) putSums(b Bucket, key, data []byte) error {
	sums := binary.BigEndian.AppendUint64(nil, uint64(len(data)))
	for block := range slices.Chunk(data, blockBytes) {
		sums = binary.BigEndian.AppendUint32(sums, checksum(b, key, block))
	}
	return r.put(sumsOf(b), key, sums)
}

// sound reports whether the bytes from start to end of a document are as written.
func (r records) sound(b Bucket, key, data []byte, start, end int) bool {
	if r.bare || data == nil && r.tx.Get(sumsOf(b), key) == nil {
		return true
	}
	sums := r.get(sumsOf(b), key)
	blocks := (len(data) + blockBytes - 1) / blockBytes
	if len(sums) != 8+sumBytes*blocks || binary.BigEndian.Uint64(sums) != uint64(len(data)) {
		return false
	}
	for i := start / blockBytes; i*blockBytes < end; i++ {
		block := data[i*blockBytes : min(len(data), (i+1)*blockBytes)]
		if binary.BigEndian.Uint32(sums[8+sumBytes*i:]) != checksum(b, key, block) {
			return false
		}
	}
	return true
}

// Listing returns up to limit bytes of an encoded listing, and its whole size. It
// checks what it returns, each time, and gives [ErrDamaged] in place of wrong bytes.
func (s *Store) Listing(id string, offset, limit int) ([]byte, int, error) {
	return s.read(listingsBucket, id, offset, limit)
}

// Outcome is [Store.Listing] for the outcome. The size is 0 if there is none.
func (s *Store) Outcome(id string, offset, limit int) ([]byte, int, error) {
	return s.read(outcomesBucket, id, offset, limit)
}

func (s *Store) read(b Bucket, id string, offset, limit int) (part []byte, size int, err error) {
	err = s.view(func(r records) error {
		data := r.tx.Get(b, []byte(id))
		start := max(0, min(offset, len(data)))
		end := start + min(limit, len(data)-start)
		if !r.sound(b, []byte(id), data, start, end) {
			return fmt.Errorf("%q in %q is %w", id, b.Name, ErrDamaged)
		}
		if start != offset {
			return fmt.Errorf("offset %d is outside a document of %d bytes", offset, len(data))
		}
		part, size = slices.Clone(data[start:end]), len(data)
		return nil
	})
	return part, size, err
}
