package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/ui/cli"
)

const maxPriceBytes = 1024

// askPrice has a price typed twice, since it is not shown. What parse makes of
// the two must agree.
func askPrice(cmd *cobra.Command, terminal *os.File, prompt string, parse func(string) (client.Price, error)) (client.Price, error) {
	ask := func(prompt string) (client.Price, error) {
		text, err := priceLine(cli.AskUnseen(cmd.Context(), terminal, cmd.ErrOrStderr(), prompt))
		if err != nil {
			return client.Price{}, err
		}
		return parse(text)
	}
	first, err := ask(prompt)
	if err != nil {
		return client.Price{}, err
	}
	switch second, err := ask("The same price again: "); {
	case err != nil:
		return client.Price{}, fmt.Errorf("the second time, %w", err)
	case second.Amount != first.Amount:
		return client.Price{}, errors.New("the two prices differ, so nothing was sent: submit again")
	}
	return first, nil
}

// pipedPrice reads up to the first line end, without waiting for the input to close.
func pipedPrice(cmd *cobra.Command) (string, error) {
	return priceLine(cli.AwaitInput(cmd.Context(), func() (data []byte, err error) {
		chunk := make([]byte, maxPriceBytes+1)
		for err == nil && len(data) <= maxPriceBytes && !bytes.Contains(data, []byte("\n")) {
			var n int
			n, err = cmd.InOrStdin().Read(chunk)
			data = append(data, chunk[:n]...)
		}
		return data, err
	}))
}

func priceLine(data []byte, err error) (string, error) {
	text := strings.TrimSpace(textfile.Decode(data))
	switch {
	case err != nil:
		return "", err
	case text == "":
		return "", errors.New("no price was given: type it when asked, pipe it in, or use --price")
	case len(data) > maxPriceBytes || strings.Contains(text, "\n"):
		return "", errors.New("the input must be one line with the price alone")
	}
	return text, nil
}
