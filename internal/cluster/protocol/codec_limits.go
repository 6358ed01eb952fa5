package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/fxamacker/cbor/v2"
)

// The decoder makes room for all of an array's items before it reads one, and turns
// a null or a short string into a whole value of any size. So a message is first held
// against its type, which allocates nothing: its items may take only so much memory
// for each of its bytes. That bounds every count, in fields added later too.
const (
	maxExpansion = 10      // bytes of memory for each byte of a message
	spareBytes   = 4 << 10 // so that a short message may have empty items
)

// CBOR's major types, which are the top three bits of an item's first byte, and its null.
const (
	cborUint     = 0
	cborNegative = 1
	cborBytes    = 2
	cborText     = 3
	cborArray    = 4
	cborMap      = 5
	cborSimple   = 7

	cborNull = 0xf6
)

var (
	errTooManyItems = errors.New("it has more items than its size can hold")
	errNullItem     = errors.New("a list has a null in it")
)

// checkLimits reports why CBOR may not be decoded into a T. A type with an
// UnmarshalCBOR of its own must call it in turn, if it has a slice or a map.
func checkLimits[T any](data []byte) error {
	if err := decoder.Wellformed(data); err != nil {
		return err
	}
	t := reflect.TypeFor[T]()
	l, known := layouts.Load(t)
	if !known {
		l, _ = layouts.LoadOrStore(t, newLayout(t, map[reflect.Type]*layout{}))
	}
	s := scanner{rest: data, budget: maxExpansion*int64(len(data)) + spareBytes}
	return s.item(l.(*layout))
}

var layouts sync.Map // by reflect.Type

// A layout is what the scanner needs to know of a type.
type layout struct {
	majors   []byte // the major types that it is written as; nil if any will do
	length   int64  // of a fixed array, or of a struct that is written as an array
	pointer  bool
	elem     *layout // of a slice, an array, a map or a pointer
	elemSize int64   // the memory that each of those adds

	ordered []*layout // a struct's fields
	named   map[string]*layout
}

// opaque is for what the decoder skips, or leaves to an UnmarshalCBOR.
var opaque = &layout{}

func newLayout(t reflect.Type, seen map[reflect.Type]*layout) *layout {
	if reflect.PointerTo(t).Implements(reflect.TypeFor[cbor.Unmarshaler]()) {
		return opaque
	}
	if seen[t] != nil {
		return seen[t]
	}
	l := &layout{}
	seen[t] = l
	switch t.Kind() {
	case reflect.Struct:
		l.addFields(t, seen)
	case reflect.Pointer:
		l.pointer, l.elem, l.elemSize = true, newLayout(t.Elem(), seen), int64(t.Elem().Size())
	case reflect.Map:
		l.majors, l.elem, l.elemSize = []byte{cborMap}, newLayout(t.Elem(), seen), int64(t.Key().Size()+t.Elem().Size())
	case reflect.Slice, reflect.Array:
		l.majors, l.elem = []byte{cborArray}, newLayout(t.Elem(), seen)
		if t.Elem().Kind() == reflect.Uint8 {
			l.majors = []byte{cborBytes}
		}
		if t.Kind() == reflect.Array {
			l.length = int64(t.Len())
		} else {
			l.elemSize = int64(t.Elem().Size())
		}
	case reflect.String:
		l.majors = []byte{cborText}
	case reflect.Bool, reflect.Float32, reflect.Float64:
		l.majors = []byte{cborSimple}
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		l.majors = []byte{cborUint}
	default:
		l.majors = []byte{cborUint, cborNegative}
	}
	return l
}

func (l *layout) addFields(t reflect.Type, seen map[reflect.Type]*layout) {
	l.majors, l.named = []byte{cborMap}, map[string]*layout{}
	for _, f := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(cmp.Or(f.Tag.Get("cbor"), f.Tag.Get("json")), ",")
		embedded := f.Anonymous && name == "" && f.Type.Kind() == reflect.Struct
		if f.IsExported() && name != "-" && !embedded {
			field := newLayout(f.Type, seen)
			l.ordered, l.named[cmp.Or(name, f.Name)] = append(l.ordered, field), field
		}
	}
	options, _ := t.FieldByName("_")
	if options.Tag.Get("cbor") == ",toarray" {
		l.majors, l.length = []byte{cborArray}, int64(len(l.ordered))
	}
}

// A scanner walks CBOR that is well formed, with no tags and no indefinite lengths.
// It stops at the first item of a wrong type, where the decoder would go on to the last.
type scanner struct {
	rest   []byte
	budget int64
}

// head reads an item's major type, and its value, length or count.
func (s *scanner) head() (major byte, n int64) {
	first, size := s.rest[0], 0
	n = int64(first & 31)
	if n >= 24 {
		n, size = 0, 1<<(n-24)
	}
	for _, b := range s.rest[1 : 1+size] {
		n = n<<8 | int64(b)
	}
	s.rest = s.rest[1+size:]
	return first >> 5, n
}

func (s *scanner) spend(bytes int64) error {
	s.budget -= bytes
	if s.budget < 0 {
		return errTooManyItems
	}
	return nil
}

func (s *scanner) item(l *layout) error {
	if s.rest[0] == cborNull {
		s.rest = s.rest[1:]
		return nil
	}
	if l.pointer {
		return cmp.Or(s.spend(l.elemSize), s.item(l.elem))
	}
	major, n := s.head()
	switch {
	case l.majors != nil && !slices.Contains(l.majors, major):
		return fmt.Errorf("an item has CBOR's major type %d, and should have %d", major, l.majors[0])
	case l.length > 0 && n != l.length:
		return fmt.Errorf("an item has length %d, and should have %d", n, l.length)
	case major == cborBytes || major == cborText:
		s.rest = s.rest[n:]
	case major == cborArray:
		return s.array(l, n)
	case major == cborMap:
		return s.pairs(l, n)
	}
	return nil
}

func (s *scanner) array(l *layout, count int64) error {
	err := s.spend(count * l.elemSize)
	for i := 0; int64(i) < count && err == nil; i++ {
		switch {
		case i < len(l.ordered):
			err = s.item(l.ordered[i])
		case l.elem != nil && !l.elem.pointer && s.rest[0] == cborNull:
			err = errNullItem
		default:
			err = s.item(cmp.Or(l.elem, opaque))
		}
	}
	return err
}

func (s *scanner) pairs(l *layout, count int64) error {
	err := s.spend(count * l.elemSize)
	for ; count > 0 && err == nil; count-- {
		value := cmp.Or(s.field(l), l.elem, opaque)
		err = s.item(opaque)
		if err == nil {
			err = s.item(value)
		}
	}
	return err
}

// field is the one that the next item names, if any. It does not move the scanner.
func (s *scanner) field(l *layout) *layout {
	ahead := *s
	major, n := ahead.head()
	switch major {
	case cborText:
		return l.named[string(ahead.rest[:n])]
	case cborUint:
		return l.named[strconv.FormatInt(n, 10)]
	}
	return nil
}
