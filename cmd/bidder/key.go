package main

import (
	"crypto/ed25519"
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

func keygenCommand() *cobra.Command {
	return keyCommand("keygen --out FILE", "Make a secret key, and print its public key for the organiser",
		"out", "the `file` to create", config.CreateKey)
}

func pubkeyCommand() *cobra.Command {
	return keyCommand("pubkey --key FILE", "Print the public key of a key file again",
		"key", "your key `file`", config.ReadKey)
}

// keyCommand prints the public half of the key that get finds at the flag's path.
func keyCommand(use, short, flag, usage string, get func(string) (ed25519.PrivateKey, error)) *cobra.Command {
	var path string
	var asJSON bool
	cmd := &cobra.Command{
		Use: use, Short: short, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			key, err := get(path)
			if err != nil {
				return err
			}
			if asJSON {
				return cli.JSON(cmd.OutOrStdout(), struct {
					Key  market.Key `json:"key"`
					File string     `json:"file"`
				}{protocol.KeyOf(key), path})
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), protocol.KeyOf(key))
			return err
		},
	}
	cmd.Flags().StringVar(&path, flag, "", usage)
	cli.Require(cmd, flag)
	cli.JSONFlag(cmd, &asJSON)
	return cmd
}
