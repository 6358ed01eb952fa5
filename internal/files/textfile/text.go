// Package textfile reads files as people save them: text in the usual
// encodings, TOML with everyday slips, and tables as CSV, xlsx or GeoJSON.
//
// It forgives what has one meaning and refuses what has two. Errors name the
// file, the line and the cause. They quote no value, since a value may be a
// secret; callers who know better add it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

// An Error is a fault at a place in a file.
type Error struct {
	File string
	Line int // 0 if the file as a whole is at fault
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s, line %d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

func errorAt(file string, line int, format string, args ...any) error {
	return &Error{file, line, fmt.Errorf(format, args...)}
}

// Read is the text of a file of at most limit bytes, as by [Decode].
func Read(path string, limit int64) (string, error) {
	data, err := readBytes(path, limit)
	return Decode(data), err
}

func readBytes(path string, limit int64) ([]byte, error) {
	tooLarge := errorAt(path, 0, "the file is over the limit of %d KiB: is it the right one?", limit>>10)
	f, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	defer f.Close() //nolint:errcheck // nothing was written
	var data bytes.Buffer
	if info, err := f.Stat(); err == nil {
		if info.Size() > limit {
			return nil, tooLarge
		}
		data.Grow(int(info.Size()) + bytes.MinRead)
	}
	_, err = data.ReadFrom(io.LimitReader(f, limit+1))
	switch {
	case err != nil:
		return nil, fileError(path, err)
	case int64(data.Len()) > limit:
		return nil, tooLarge
	}
	return data.Bytes(), nil
}

func fileError(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return &Error{File: path, Err: err}
}

// Decode turns UTF-8 or UTF-16, with or without a byte-order mark, into UTF-8
// with "\n" line ends. Bytes that are neither are read as Windows-1252.
func Decode(data []byte) string {
	text, _ := decode(data)
	return text
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "")

// decode is Decode, and says whether a code page had to be guessed.
func decode(data []byte) (text string, guessed bool) {
	if order, ok := utf16Order(data); ok {
		// The decoder replaces what is malformed, and never fails.
		data, _ = utf16.UTF16(order, utf16.IgnoreBOM).NewDecoder().Bytes(data)
	}
	if guessed = !utf8.Valid(data); guessed {
		data = fromCodePage(data)
	}
	text = string(data)
	if strings.Contains(text, "\r") || strings.Contains(text, "\ufeff") { // or else spare a large file the copy
		var plain strings.Builder
		plain.Grow(len(text))
		_, _ = lineEnds.WriteString(&plain, text) // a Builder never fails
		text = plain.String()
	}
	return strings.TrimRight(text, "\x00\x1a"), guessed
}

func utf16Order(data []byte) (utf16.Endianness, bool) {
	zeros := func(from int) bool { return len(data) >= 4 && data[from] == 0 && data[from+2] == 0 }
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), zeros(1):
		return utf16.LittleEndian, true
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), zeros(0):
		return utf16.BigEndian, true
	}
	return utf16.LittleEndian, false
}

// fromCodePage keeps what is UTF-8, since a file may have met two editors.
func fromCodePage(data []byte) []byte {
	out := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		out, data = utf8.AppendRune(out, r), data[size:]
	}
	return out
}

var errCodePage = errors.New("the text is neither Unicode nor Western European (Windows-1252), " +
	"and the file does not say what it is: save it as UTF-8")

// looksWestern reports whether Windows-1252 was a plausible guess for a value.
// Western text has an accent or a sign here and there; other scripts come out
// as runs of them.
func looksWestern(s string) bool {
	runs := strings.FieldsFunc(s, func(r rune) bool { return r < utf8.RuneSelf || r == '\u00a0' })
	for _, run := range runs {
		letters := !strings.ContainsFunc(run, func(r rune) bool { return !unicode.IsLetter(r) || r > 'ž' })
		switch n := utf8.RuneCountInString(run); {
		case n == 1 && strings.ContainsAny(run, "€£¥°§©®«»·–—‘’“”…"):
		case n <= 2 && letters && (besideASCIILetter(s, run) || n == 1 && strings.Contains(s, " "+run+" ")):
		default:
			return false
		}
	}
	return true
}

func besideASCIILetter(s, run string) bool {
	before, after, _ := strings.Cut(s, run)
	letter := func(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
	return before != "" && letter(before[len(before)-1]) || after != "" && letter(after[0])
}

var invisibles = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "")

// tidy trims a value and gives one spelling to text that looks the same.
func tidy(s string) string {
	if !isASCII(s) {
		s = norm.NFC.String(invisibles.Replace(s))
	}
	return strings.TrimSpace(s)
}

// Keyword is the form in which names and fixed words are compared: lower case,
// without spaces, brackets, dots, dashes and underscores.
func Keyword(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("_-.:()[]", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(s))
}

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}
