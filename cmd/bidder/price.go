package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"auctioneer/internal/files/textfile"
)

const maxPriceBytes = 1024

// terminal returns the file descriptor of the command's input, if a person types it.
func terminal(cmd *cobra.Command) (int, bool) {
	f, ok := cmd.InOrStdin().(*os.File)
	if !ok {
		return 0, false
	}
	return int(f.Fd()), term.IsTerminal(int(f.Fd()))
}

// askPrice reads a line from the terminal without showing it.
func askPrice(cmd *cobra.Command, fd int, prompt string) (string, error) {
	state, err := term.GetState(fd)
	if err != nil {
		return "", err
	}
	defer term.Restore(fd, state) //nolint:errcheck // brings the echo back after an interrupt; there is no other remedy
	fmt.Fprint(cmd.ErrOrStderr(), prompt)
	defer fmt.Fprintln(cmd.ErrOrStderr())
	return priceLine(cmd.Context(), func() ([]byte, error) { return term.ReadPassword(fd) })
}

// pipedPrice reads up to the first line end, without waiting for the input to close.
func pipedPrice(cmd *cobra.Command) (string, error) {
	return priceLine(cmd.Context(), func() (data []byte, err error) {
		chunk := make([]byte, maxPriceBytes+1)
		for err == nil && len(data) <= maxPriceBytes && !bytes.Contains(data, []byte("\n")) {
			var n int
			n, err = cmd.InOrStdin().Read(chunk)
			data = append(data, chunk[:n]...)
		}
		return data, err
	})
}

// priceLine waits for read, or for an interrupt.
func priceLine(ctx context.Context, read func() ([]byte, error)) (string, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = read()
		done <- err
	}()
	select {
	case <-ctx.Done():
		return "", errors.New("interrupted")
	case err := <-done:
		if err != nil && !errors.Is(err, io.EOF) {
			return "", fmt.Errorf("cannot read the price: %w", err)
		}
	}
	text := strings.TrimSpace(textfile.Decode(data))
	switch {
	case text == "":
		return "", errors.New("no price was given: type it when asked, pipe it in, or use --price")
	case len(data) > maxPriceBytes || strings.Contains(text, "\n"):
		return "", errors.New("the input must be one line with the price alone")
	}
	return text, nil
}
