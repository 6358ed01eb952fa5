package store

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"

	"go.etcd.io/bbolt"
)

// bbolt trusts its pages. It reads them through a memory map, some in a goroutine
// of its own, so a bad one ends the process. checkPages walks the tree first, with
// plain reads. It reads keys and no values, so large documents cost it nothing.
//
// It marks the pages that hold the tree or the list of free pages. Damage to that list
// is no error, since the tree shows which pages are free.
func checkPages(f *os.File, h headers) (used []bool, freelistDamaged bool, err error) {
	w := &walk{file: f, pageBytes: int64(h.PageBytes), used: make([]bool, h.Pages)}
	_, _, err = w.tree(h.Root, 0)
	if err != nil {
		return nil, false, err
	}
	freelistDamaged = h.Freelist != noFreelist && w.freelist(h.Freelist) != nil
	return w.used, freelistDamaged, nil
}

// maxDepth is far more than the levels of any real tree, nested buckets included.
const maxDepth = 64

type walk struct {
	file      *os.File
	pageBytes int64
	used      []bool // by page
}

// A page is one node of the tree, which may run on over further pages of the file.
type page struct {
	id    uint64
	all   *io.SectionReader
	start []byte // as much as has been read
}

func (p page) damaged() error { return fmt.Errorf("has a damaged page, number %d", p.id) }

func (p page) kind() uint16 { return native.Uint16(p.start[8:]) }

func (p page) count() int64 { return int64(native.Uint16(p.start[10:])) }

// read returns nil for bytes that are not inside the page or cannot be read.
func (p page) read(offset, size int64) []byte {
	switch {
	case offset+size > p.all.Size():
		return nil
	case offset+size <= int64(len(p.start)):
		return p.start[offset:][:size]
	}
	data := make([]byte, size)
	n, _ := p.all.ReadAt(data, offset)
	if n < len(data) {
		return nil
	}
	return data
}

// claim reports whether the page exists and nothing else uses it.
func (w *walk) claim(id uint64) bool {
	if id < 2 || id >= uint64(len(w.used)) || w.used[id] {
		return false
	}
	w.used[id] = true
	return true
}

func (w *walk) open(id uint64) (page, error) {
	p := page{id: id, start: make([]byte, w.pageBytes)}
	if !w.claim(id) {
		return p, fmt.Errorf("has a damaged link, to page %d", id)
	}
	if _, err := w.file.ReadAt(p.start, int64(id)*w.pageBytes); err != nil {
		return p, fmt.Errorf("cannot be read: %w", err)
	}
	if native.Uint64(p.start) != id {
		return p, p.damaged()
	}
	further := uint64(native.Uint32(p.start[12:]))
	for i := range further {
		if !w.claim(id + 1 + i) {
			return p, p.damaged()
		}
	}
	p.all = io.NewSectionReader(w.file, int64(id)*w.pageBytes, int64(1+further)*w.pageBytes)
	return p, nil
}

// tree checks a page and all below it, and returns their first and last keys.
func (w *walk) tree(id uint64, depth int) (first, last []byte, err error) {
	p, err := w.open(id)
	if err != nil {
		return nil, nil, err
	}
	return w.elements(p, depth)
}

func (w *walk) elements(p page, depth int) (first, last []byte, err error) {
	leaf, table := p.kind() == leafPage, p.read(pageHeadBytes, p.count()*elementBytes)
	if table == nil || depth > maxDepth || !leaf && (p.kind() != branchPage || p.count() == 0) {
		return nil, nil, p.damaged()
	}
	for i := range p.count() {
		// A branch has position, key size and child. A leaf has flags, position, key size and value size.
		e, flags := table[i*elementBytes:], uint32(0)
		if leaf {
			e, flags = e[4:], native.Uint32(e)
		}
		at, keyBytes := pageHeadBytes+i*elementBytes+int64(native.Uint32(e)), int64(native.Uint32(e[4:]))
		key := p.read(at, min(keyBytes, bbolt.MaxKeySize))
		if int64(len(key)) != keyBytes || bytes.Compare(key, last) <= 0 {
			return nil, nil, p.damaged()
		}
		if i == 0 {
			first = key
		}
		if leaf {
			last, err = key, w.value(p, flags, at+keyBytes, int64(native.Uint32(e[8:])), depth)
		} else {
			var childFirst []byte
			childFirst, last, err = w.tree(native.Uint64(e[8:]), depth+1)
			if err == nil && !bytes.Equal(childFirst, key) {
				err = p.damaged()
			}
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return first, last, nil
}

// value checks where a value lies and, if it is a bucket, all that is in it.
func (w *walk) value(p page, flags uint32, at, size int64, depth int) (err error) {
	if at+size > p.all.Size() {
		return p.damaged()
	}
	if flags&bucketValue == 0 {
		return nil
	}
	value := p.read(at, min(size, w.pageBytes))
	if len(value) < bucketHeadBytes {
		return p.damaged()
	}
	root := native.Uint64(value)
	if root != 0 {
		_, _, err = w.tree(root, depth+1)
		return err
	}
	// A small bucket has its one leaf inside the value.
	inner := page{id: p.id, start: value[bucketHeadBytes:]}
	inner.all = io.NewSectionReader(bytes.NewReader(inner.start), 0, int64(len(inner.start)))
	if len(inner.start) < pageHeadBytes || inner.kind() != leafPage || native.Uint64(inner.start) != 0 {
		return p.damaged()
	}
	_, _, err = w.elements(inner, depth+1)
	return err
}

// freelist checks that the list of free pages names none twice, and none that is in use.
func (w *walk) freelist(id uint64) error {
	p, err := w.open(id)
	if err != nil {
		return err
	}
	at, count := int64(pageHeadBytes), p.count()
	if count == 0xFFFF { // the real count comes first
		at, count = at+8, int64(min(native.Uint64(p.start[at:]), uint64(len(w.used))))
	}
	ids := p.read(at, 8*count)
	if ids == nil || p.kind() != freelistPage {
		return p.damaged()
	}
	free := walk{used: slices.Clone(w.used)}
	for i := range count {
		if !free.claim(native.Uint64(ids[8*i:])) {
			return p.damaged()
		}
	}
	return nil
}
