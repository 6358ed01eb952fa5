package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/textfile"
)

// ReadOutcome reads and verifies a saved outcome. It uses the network only if an earlier
// cluster's outcome cannot be judged without the record of the succession.
func ReadOutcome(cmd *cobra.Command, c *client.Client, path string) (*client.Outcome, error) {
	text, err := textfile.Read(path, protocol.MaxOutcomeJSONBytes)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(strings.TrimSpace(text), "{") {
		return nil, fmt.Errorf("%s is not an outcome in JSON: save one with ddsm-bidder result --json", path)
	}
	outcome, err := verifySaved(cmd, c, []byte(text))
	if err != nil {
		return nil, fmt.Errorf("%s does not verify: %w", path, err)
	}
	return outcome, nil
}

func verifySaved(cmd *cobra.Command, c *client.Client, saved []byte) (*client.Outcome, error) {
	outcome, err := c.Verify(saved)
	if !errors.Is(err, client.ErrNoRecord) {
		return outcome, err
	}
	recorded, fetchErr := c.FetchRecord(cmd.Context())
	if fetchErr != nil {
		return nil, fmt.Errorf("%w\nThe nodes did not supply the record (%w)\nGet a cluster file that has it: ddsm-bidder succession --save writes one", err, fetchErr)
	}
	return client.New(recorded, client.Options{Warn: func(err error) { Warn(cmd, err) }}).Verify(saved)
}
