package textfile

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// CheckEncoding accepts the usual names of code pages, such as "windows-1250",
// "cp1250", "latin2", "cp850" and "shift_jis".
func CheckEncoding(name string) error {
	_, err := encodingNamed(name)
	return err
}

var (
	codePageNumber = regexp.MustCompile(`^(?:cp|win|windows|ibm|ms)?[-_ ]?(\d{3,4})$`)
	otherNames     = map[string]string{
		"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874", "macroman": "macintosh",
	}
)

func encodingNamed(name string) (encoding.Encoding, error) {
	label := strings.ToLower(strings.TrimSpace(name))
	if m := codePageNumber.FindStringSubmatch(label); m != nil {
		label = "cp" + m[1]
	}
	joined := strings.NewReplacer("-", "", "_", "", " ", "").Replace(label)
	for _, label := range []string{label, joined, otherNames[joined]} {
		if e, err := htmlindex.Get(label); err == nil && e != encoding.Replacement {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(label); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("the encoding %.40q is unknown: name one like windows-1250, iso-8859-2, cp850 or shift_jis", name)
}

// decodeAs is decode with a named code page, or none, for text that is not
// Unicode. So one name can serve a mix of old files and new ones.
func decodeAs(data []byte, name string) (text string, guessed bool, err error) {
	if text, guessed = decode(data); name == "" {
		return text, guessed, nil
	}
	e, err := encodingNamed(name)
	if err != nil || !guessed {
		return text, false, err
	}
	data, err = e.NewDecoder().Bytes(bytes.TrimPrefix(data, []byte("\ufeff")))
	if bad := bytes.IndexRune(data, utf8.RuneError); err != nil || bad >= 0 {
		return "", false, fmt.Errorf("line %d is not in the encoding %q: name the right one, or save the file as UTF-8",
			1+bytes.Count(data[:max(bad, 0)], []byte("\n")), name)
	}
	return Decode(data), false, nil
}
