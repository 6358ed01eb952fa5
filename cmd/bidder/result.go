package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

// A reading is one run of result or verify.
type reading struct {
	clientFlags
	wait, geoJSON, all, leases bool
	out                        string
}

func resultCommand() *cobra.Command {
	r := new(reading)
	cmd := &cobra.Command{
		Use:   "result --cluster FILE [--key FILE] [--wait] ID",
		Short: "Fetch an auction's outcome, verify it, and say what you won",
		Long: `Fetch an auction's outcome, verify it, and with --key say what you won.
The passphrase is asked for only if the results are private.

--json prints the certified outcome alone, ready for verify. What it means for
--key then goes to standard error; verify --key --json gives that as JSON.

--leases prints a CSV row for each site that holds a channel: those of --key, or
all of them for the organiser or without a key. It takes --out, --json or --geojson.`,
		Args: cli.AuctionID,
		RunE: r.withClient(r.result),
	}
	r.Register(cmd)
	r.registerReading(cmd)
	cmd.Flags().BoolVar(&r.wait, "wait", false, "wait until the auction is over")
	return cmd
}

func verifyCommand() *cobra.Command {
	r := new(reading)
	cmd := &cobra.Command{
		Use:   "verify --cluster FILE [--key FILE] OUTCOME.json",
		Short: "Check a saved outcome against the cluster file, offline",
		Args:  cobra.ExactArgs(1),
		RunE:  r.withClient(r.verify),
	}
	r.RegisterOffline(cmd)
	r.registerReading(cmd)
	return cmd
}

func (r *reading) registerReading(cmd *cobra.Command) {
	r.registerKey(cmd)
	cmd.Flags().BoolVar(&r.geoJSON, "geojson", false, "print the outcome as GeoJSON, for a GIS")
	cmd.Flags().BoolVar(&r.all, "all", false, "show every entry of the key, however many")
	cmd.Flags().BoolVar(&r.leases, "leases", false, "print the leases, with one row for each site")
	cmd.Flags().StringVar(&r.out, "out", "",
		"write the leases to a new `file`: a workbook if its name ends in .xlsx, and otherwise CSV")
	cmd.MarkFlagsMutuallyExclusive("json", "geojson", "out")
}

func (r *reading) result(cmd *cobra.Command, c *client.Client, args []string) error {
	bidder, err := r.bidder(cmd, c)
	if err != nil {
		return err
	}
	ctx, id := cmd.Context(), args[0]
	waiting := func(reason string) { fmt.Fprintf(cmd.ErrOrStderr(), "Waiting: %s\n", words.Safe(reason)) }
	var outcome *client.Outcome
	var result *client.Result
	switch {
	case bidder != nil && r.wait:
		result, err = bidder.Await(ctx, id, waiting)
	case bidder != nil:
		result, err = bidder.Result(ctx, id)
	case r.wait:
		outcome, err = c.Await(ctx, id, waiting)
	default:
		outcome, err = c.Outcome(ctx, id)
	}
	if errors.Is(err, client.ErrLocked) {
		outcome, err = c.Outcome(ctx, id)
	}
	if !r.wait && errors.Is(err, client.ErrPending) {
		return fmt.Errorf("%w (--wait waits for it)", err)
	} else if err != nil {
		return err
	}
	var you *keyResult
	if result != nil {
		outcome, you = result.Outcome, newKeyResult(result)
	} else {
		you, err = r.read(cmd, bidder, outcome) // the public part is shown whatever comes of this
	}
	switch {
	case r.wantsLeases() && err != nil:
		return err
	case r.wantsLeases():
		return r.writeLeases(cmd, c, outcome, you)
	case !r.JSON && !r.geoJSON:
		return errors.Join(r.print(cmd.OutOrStdout(), c, outcome, you), err)
	}
	return errors.Join(r.export(cmd, outcome, you), err)
}

// read unlocks the key if the results are private. It gives nil without a bidder.
func (r *reading) read(cmd *cobra.Command, bidder *client.Bidder, outcome *client.Outcome) (*keyResult, error) {
	if bidder == nil {
		return nil, nil
	}
	if outcome.Terms.Private {
		if err := r.unlock(cmd); err != nil {
			return nil, fmt.Errorf("your own results are private, and only the unlocked key reads them: %w", err)
		}
	}
	result, err := bidder.Read(outcome)
	if err != nil {
		return nil, err
	}
	return newKeyResult(result), nil
}

// export keeps standard output for the outcome alone.
func (r *reading) export(cmd *cobra.Command, outcome *client.Outcome, you *keyResult) error {
	if you != nil {
		_ = you.print(cmd.ErrOrStderr(), r.all)
	}
	if outcome.Caveat != "" {
		cli.Warn(cmd, errors.New(outcome.Caveat))
	}
	if r.geoJSON {
		return outcome.WriteGeoJSON(cmd.OutOrStdout())
	}
	return cli.JSON(cmd.OutOrStdout(), outcome)
}

func (r *reading) verify(cmd *cobra.Command, c *client.Client, args []string) error {
	bidder, err := r.bidder(cmd, c)
	if err != nil {
		return err
	}
	outcome, err := cli.ReadOutcome(cmd, c, args[0])
	if err != nil {
		return err
	}
	you, err := r.read(cmd, bidder, outcome)
	if err != nil {
		return err
	}
	if r.wantsLeases() {
		return r.writeLeases(cmd, c, outcome, you)
	}
	if r.geoJSON {
		return r.export(cmd, outcome, you)
	}
	if !r.JSON {
		return r.print(cmd.OutOrStdout(), c, outcome, you)
	}
	return cli.JSON(cmd.OutOrStdout(), struct {
		Auction  string     `json:"auction"`
		Verified bool       `json:"verified"`
		Without  string     `json:"recovered_without,omitempty"`
		Caveat   string     `json:"caveat,omitempty"`
		You      *keyResult `json:"you,omitempty"`
	}{outcome.Auction, true, outcome.RecoveredWithout, outcome.Caveat, you})
}

func (r *reading) print(w io.Writer, c *client.Client, outcome *client.Outcome, you *keyResult) error {
	if err := outcome.WriteSummary(w); err != nil {
		return err
	}
	if err := r.printAcrossPools(w, c, outcome, you); err != nil {
		return err
	}
	lines := []string{"", "Verified: certified by the cluster of " + strings.Join(c.CertifiedBy(outcome), ", ") + "."}
	if outcome.Caveat != "" {
		lines = append(lines, outcome.Caveat)
	}
	if err := printLines(w, lines...); err != nil || you == nil {
		return err
	}
	return you.print(w, r.all)
}

// printAcrossPools is for the organiser, and for a reader of public trades who names no key.
func (r *reading) printAcrossPools(w io.Writer, c *client.Client, outcome *client.Outcome, you *keyResult) error {
	mayRead := you == nil && !outcome.Terms.Private || you != nil && you.organiser
	if !mayRead || outcome.Terms.PerSite || len(outcome.Pools) < 2 {
		return nil
	}
	settlement, err := c.Settle(r.key, outcome)
	if err != nil {
		return err
	}
	return settlement.WriteAcrossPools(w)
}

func (r *reading) wantsLeases() bool { return r.leases || r.out != "" }

// writeLeases gives a bidder its own, and anyone else all that they may read.
func (r *reading) writeLeases(cmd *cobra.Command, c *client.Client, outcome *client.Outcome, you *keyResult) error {
	if outcome.Caveat != "" {
		cli.Warn(cmd, errors.New(outcome.Caveat))
	}
	format := cli.Format{JSON: r.JSON, GeoJSON: r.geoJSON, Out: r.out}
	if you != nil && !you.organiser {
		if !you.TookPart {
			cli.Warn(cmd, errors.New("this key had no standing bid at the close, so it has no lease"))
		}
		return format.WriteRegister(cmd.OutOrStdout(), you.Leases)
	}
	settlement, err := c.Settle(r.key, outcome)
	if errors.Is(err, client.ErrPrivate) {
		return fmt.Errorf("%w: for your own leases, name your key with --key", err)
	} else if err != nil {
		return err
	}
	return format.WriteRegister(cmd.OutOrStdout(), settlement.Register)
}
