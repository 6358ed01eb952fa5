package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"os"
)

// The layout of a bbolt file, version 2. Numbers are in the machine's byte order.
const (
	boltMagic   = 0xED0CDAED
	boltVersion = 2
	noFreelist  = 1<<64 - 1

	leastPageBytes = 1 << 10
	mostPageBytes  = 1 << 24

	pageHeadBytes   = 16 // id, kind, count of elements, count of further pages
	elementBytes    = 16
	bucketHeadBytes = 16 // root page, sequence

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketValue  = 0x01
)

var native = binary.NativeEndian

// A header is what bbolt calls a meta page. Pages 0 and 1 hold one each, and
// transactions write them in turn.
type header struct {
	Magic, Version, PageBytes, Flags                       uint32
	Root, Sequence, Freelist, Pages, Transaction, Checksum uint64
}

// headers is the header that bbolt will use.
type headers struct {
	header
	offset int64 // of its page
	alone  bool  // the other is damaged, and may have been the later one
}

func (h header) bytes() []byte {
	data, _ := binary.Append(nil, native, h) // every field has a fixed size
	return data
}

func (h header) sum() uint64 {
	data, sum := h.bytes(), fnv.New64a()
	_, _ = sum.Write(data[:len(data)-8])
	return sum.Sum64()
}

// forgetFreelist takes the list of free pages out of the header in force, so that
// bbolt works it out from the tree.
func forgetFreelist(path string) error {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	h, err := readHeaders(f)
	if err == nil {
		h.Freelist = noFreelist
		h.Checksum = h.sum()
		_, err = f.WriteAt(h.bytes(), h.offset+pageHeadBytes)
	}
	return errors.Join(err, f.Sync(), f.Close())
}

func readHeader(f *os.File, offset int64) (h header, sound bool) {
	data := make([]byte, binary.Size(h))
	if _, err := f.ReadAt(data, offset+pageHeadBytes); err != nil {
		return h, false
	}
	_, _ = binary.Decode(data, native, &h) // the size is right
	return h, h.Magic == boltMagic && h.Version == boltVersion && h.Checksum == h.sum() &&
		h.PageBytes >= leastPageBytes && h.PageBytes <= mostPageBytes
}

// readHeaders gives errors that go after the file's name.
func readHeaders(f *os.File) (headers, error) {
	first, firstSound := readHeader(f, 0)
	var second header
	secondSound := false
	for offset := uint32(leastPageBytes); offset <= mostPageBytes && !secondSound; offset *= 2 {
		second, secondSound = readHeader(f, int64(offset))
		secondSound = secondSound && second.PageBytes == offset
	}
	h := headers{header: first, alone: firstSound != secondSound}
	if secondSound && (!firstSound || second.Transaction > first.Transaction) {
		h.header, h.offset = second, int64(second.PageBytes)
	}
	info, err := f.Stat()
	switch {
	case err != nil:
		return h, fmt.Errorf("cannot be read: %w", err)
	case info.Size() == 0:
		return h, errors.New("is empty")
	case !firstSound && !secondSound:
		return h, errors.New("has no sound header")
	case uint64(info.Size())/uint64(h.PageBytes) < h.Pages:
		return h, fmt.Errorf("is cut short: it has %d of at least %d bytes", info.Size(), h.Pages*uint64(h.PageBytes))
	}
	return h, nil
}
