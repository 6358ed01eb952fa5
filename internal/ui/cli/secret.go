package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"auctioneer/internal/files/config"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/words"
)

const (
	passphraseFlag     = "passphrase-file"
	passphraseVariable = "DDSM_PASSPHRASE_FILE"
	maxPassphraseBytes = 4096
)

// NewPassphraseFlag names the file for [NewPassphrase] in a command that changes one.
const NewPassphraseFlag = "new-passphrase-file"

// PassphraseFileFlag adds --passphrase-file to cmd. [Run] does so for every
// command that has --key.
func PassphraseFileFlag(cmd *cobra.Command) {
	cmd.Flags().String(passphraseFlag, "", "a `file` with the key's passphrase, for scripts")
}

// Passphrase gets the passphrase of a key file from --passphrase-file, or else
// from the terminal.
func Passphrase(cmd *cobra.Command, keyPath string) config.Passphrase {
	return func() (string, error) {
		return passphrase(cmd, passphraseFlag, "Passphrase for "+words.Safe(keyPath)+" (not shown): ")
	}
}

// NewPassphrase is [Passphrase] for one that is being set. It is typed twice. A command
// that also takes an old one names the new one's file with [NewPassphraseFlag].
func NewPassphrase(cmd *cobra.Command, keyPath string) config.Passphrase {
	fileFlag := passphraseFlag
	if cmd.Flags().Lookup(NewPassphraseFlag) != nil {
		fileFlag = NewPassphraseFlag
	}
	return func() (string, error) {
		return passphrase(cmd, fileFlag, "New passphrase for "+words.Safe(keyPath)+" (not shown): ",
			"The same passphrase again: ")
	}
}

func passphrase(cmd *cobra.Command, fileFlag string, prompts ...string) (string, error) {
	source := "--" + fileFlag
	if variable, ok := variables[fileFlag]; ok {
		source += " or " + variable
	}
	if flag := cmd.Flags().Lookup(fileFlag); flag != nil && flag.Changed {
		return readPassphrase(cmd, source, flag.Value.String())
	}
	in, ok := Terminal(cmd)
	out := cmd.ErrOrStderr()
	// The process's own terminal comes first: the input may be a pipe with a price.
	name := "/dev/tty"
	if runtime.GOOS == "windows" {
		name = "CONIN$"
	}
	if tty, err := os.OpenFile(name, os.O_RDWR, 0); err == nil {
		defer tty.Close() //nolint:errcheck // nothing is left to write
		if in, ok = tty, true; runtime.GOOS != "windows" {
			out = tty
		}
	}
	if !ok {
		return "", fmt.Errorf("a passphrase is needed, and there is no terminal to ask on: put it in a file, and name that with %s", source)
	}
	var first string
	for i, prompt := range prompts {
		typed, err := AskUnseen(cmd.Context(), in, out, prompt)
		switch text := textfile.Decode(typed); {
		case err != nil:
			return "", err
		case i == 0:
			first = text
		case text != first:
			return "", errors.New("the two passphrases differ, so nothing was written: try again")
		}
	}
	return first, nil
}

// readPassphrase never repeats the path, which may be the passphrase itself.
func readPassphrase(cmd *cobra.Command, source, path string) (string, error) {
	var data []byte
	f, err := os.Open(path)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(f, maxPassphraseBytes+1))
		_ = f.Close() // it was only read
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return "", fmt.Errorf("cannot read the passphrase file that %s names: %w", source, err)
	}
	text := strings.TrimSpace(textfile.Decode(data))
	if len(data) > maxPassphraseBytes || strings.Contains(text, "\n") {
		return "", errors.New("the passphrase file must be one line with the passphrase alone")
	}
	if config.Exposed(path) {
		Warn(cmd, fmt.Errorf("other users can read %s: run chmod 600 on it", path))
	}
	return text, nil
}

// Terminal returns the command's input, if a person types it.
func Terminal(cmd *cobra.Command) (*os.File, bool) {
	f, ok := cmd.InOrStdin().(*os.File)
	return f, ok && term.IsTerminal(int(f.Fd()))
}

// AskUnseen reads a line from a terminal without showing it.
func AskUnseen(ctx context.Context, terminal *os.File, w io.Writer, prompt string) ([]byte, error) {
	fd := int(terminal.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		return nil, err
	}
	defer term.Restore(fd, state) //nolint:errcheck // brings the echo back after an interrupt; there is no other remedy
	fmt.Fprint(w, prompt)
	defer fmt.Fprintln(w)
	return AwaitInput(ctx, func() ([]byte, error) { return term.ReadPassword(fd) })
}

// AwaitInput waits for read, or for an interrupt. The input's end is no error.
func AwaitInput(ctx context.Context, read func() ([]byte, error)) ([]byte, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = read()
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, errors.New("interrupted")
	case err := <-done:
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("cannot read the input: %w", err)
		}
		return data, nil
	}
}
