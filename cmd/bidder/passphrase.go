package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

func passphraseCommand() *cobra.Command {
	var path string
	var remove bool
	cmd := &cobra.Command{
		Use:   "passphrase --key FILE [--remove]",
		Short: "Set, change or remove the passphrase of a key file",
		Long: `Set, change or remove the passphrase of a key file. The key itself stays the same,
and so do its bids and receipts. Copies of the file keep their old passphrase.

It takes the old passphrase, if there is one. Nobody can recover a forgotten one.`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 { // cobra's own error would repeat it
				return fmt.Errorf("a passphrase is never given on the command line: it is asked for, or read from --%s", cli.NewPassphraseFlag)
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			key, err := client.LoadKey(path, cli.Passphrase(cmd, path))
			if err != nil {
				return err
			}
			passphrase, done := cli.NewPassphrase(cmd, path), "%s is locked with the new passphrase. Replace your copies of it, which are as they were."
			if remove {
				passphrase, done = nil, "%s has no passphrase now. Whoever can read it can bid as you."
			}
			if err := key.SetPassphrase(passphrase); err != nil {
				return err
			}
			return printLines(cmd.OutOrStdout(), fmt.Sprintf(done, path))
		},
	}
	cmd.Flags().StringVar(&path, "key", "", "your key `file`")
	cmd.Flags().BoolVar(&remove, "remove", false, "leave the file without a passphrase")
	cmd.Flags().String(cli.NewPassphraseFlag, "", "a `file` with the new passphrase, for scripts")
	cmd.MarkFlagsMutuallyExclusive("remove", cli.NewPassphraseFlag)
	cli.Require(cmd, "key")
	return cmd
}
