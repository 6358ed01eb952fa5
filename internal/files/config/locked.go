package config

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"strings"

	"filippo.io/age"
	"filippo.io/age/armor"
	"golang.org/x/text/unicode/norm"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/textfile"
)

// A locked key file has version 2. Its secret is a whole key file of version 1,
// encrypted to a passphrase in age's armoured format.
const lockedVersion = "2"

// Opening a file of work factor n takes scrypt 2^n KiB of memory.
const (
	workFactor    = 18
	maxWorkFactor = 20
)

// Errors of a locked key file.
var (
	ErrLocked          = errors.New("the key file is locked with a passphrase")
	ErrWrongPassphrase = errors.New("the passphrase is wrong")
)

// A Passphrase is asked for when it is needed.
type Passphrase func() (string, error)

// text is the same however a keyboard composes accents, and whatever space an
// editor leaves at the ends.
func (p Passphrase) text() (string, error) {
	text, err := p()
	if text = norm.NFC.String(strings.TrimSpace(text)); err == nil && text == "" {
		err = errors.New("the passphrase is empty")
	}
	return text, err
}

func formatLockedKey(key ed25519.PrivateKey, passphrase Passphrase, work int) (string, error) {
	text, err := passphrase.text()
	if err != nil {
		return "", err
	}
	recipient, err := age.NewScryptRecipient(text)
	if err != nil {
		return "", err
	}
	recipient.SetWorkFactor(work)
	var block strings.Builder
	armoured := armor.NewWriter(&block)
	w, err := age.Encrypt(armoured, recipient)
	if err != nil {
		return "", err
	}
	_, err = io.WriteString(w, formatKey(key))
	if err := errors.Join(err, w.Close(), armoured.Close()); err != nil {
		return "", err
	}
	return fmt.Sprintf("# This key is locked with a passphrase. Keep a copy of both. Give others the public key only.\n"+
		"version = %s\npublic = \"%v\"\nsecret = \"\"\"\n%s\"\"\"\n", lockedVersion, protocol.KeyOf(key), &block), nil
}

func parseLockedKey(path string, file *textfile.Section, passphrase Passphrase) (ed25519.PrivateKey, error) {
	if err := file.Only("version", "public", "secret"); err != nil {
		return nil, err
	}
	public, err := readPublicKey(file, "public")
	if err != nil {
		return nil, err
	}
	block, err := file.Text("secret")
	if err != nil {
		return nil, err
	}
	if passphrase == nil {
		return nil, fmt.Errorf("%s: %w", path, ErrLocked)
	}
	text, err := passphrase.text()
	if err != nil {
		return nil, err
	}
	plain, err := decrypt(block, text)
	if errors.Is(err, age.ErrIncorrectIdentity) {
		return nil, fmt.Errorf("cannot open %s: %w", path, ErrWrongPassphrase)
	} else if err != nil {
		return nil, file.Errorf("secret", "the locked secret is damaged (%.80s): restore the file from your copy", err.Error())
	}
	if inner, err := textfile.ParseTOML(path, plain); err == nil {
		if key, err := parseKey(path, inner); err == nil && protocol.KeyOf(key) == public {
			return key, nil
		}
	}
	return nil, file.Errorf("secret", "the secret does not belong to the public key: restore the file from your copy")
}

// decrypt forgives the indents and blank lines that mail and editors add.
func decrypt(block, passphrase string) ([]byte, error) {
	var lines []string
	for line := range strings.Lines(block) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	if len(lines) == 0 || lines[0] != armor.Header { // age would quote the line, which may be a bare secret
		return nil, errors.New("it is not in age's format")
	}
	identity, err := age.NewScryptIdentity(passphrase)
	if err != nil {
		return nil, err
	}
	identity.SetMaxWorkFactor(maxWorkFactor)
	r, err := age.Decrypt(armor.NewReader(strings.NewReader(strings.Join(lines, "\n"))), identity)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}
