package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

var errPassphraseArgument = errors.New("keygen takes no argument, and a passphrase is never given on the command line: " +
	"--passphrase asks for one, and --passphrase-file reads one")

func keygenCommand() *cobra.Command {
	var lock, namedFile bool
	cmd := keyCommand("keygen --out FILE [--passphrase]", "Make a secret key, and print its public key for the organiser",
		"out", "the `file` to create", func(cmd *cobra.Command, path string) (*client.Key, error) {
			if lock || namedFile {
				return client.CreateKey(path, cli.NewPassphrase(cmd, path))
			}
			return client.CreateKey(path, nil)
		})
	cmd.Flags().BoolVar(&lock, "passphrase", false, "lock the file with a passphrase; if that is lost, so is the key")
	cli.PassphraseFileFlag(cmd)
	// Cobra's own errors would repeat a passphrase that was typed on the command line.
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		namedFile = cmd.Flags().Changed("passphrase-file") // by the flag: the environment is read later
		if len(args) > 0 {
			return errPassphraseArgument
		}
		return nil
	}
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		if strings.Contains(err.Error(), `"--passphrase"`) {
			return errPassphraseArgument
		}
		return err
	})
	return cmd
}

func pubkeyCommand() *cobra.Command {
	return keyCommand("pubkey --key FILE", "Print the public key of a key file again",
		"key", "your key `file`", func(cmd *cobra.Command, path string) (*client.Key, error) {
			return client.LoadKey(path, cli.Passphrase(cmd, path))
		})
}

// keyCommand prints the public half of the key that get finds at the flag's path.
func keyCommand(use, short, flag, usage string, get func(*cobra.Command, string) (*client.Key, error)) *cobra.Command {
	var path string
	var asJSON bool
	cmd := &cobra.Command{
		Use: use, Short: short, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			key, err := get(cmd, path)
			if err != nil {
				return err
			}
			if asJSON {
				return cli.JSON(cmd.OutOrStdout(), struct {
					Key  string `json:"key"`
					File string `json:"file"`
				}{key.Public(), path})
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), key.Public())
			return err
		},
	}
	cmd.Flags().StringVar(&path, flag, "", usage)
	cli.Require(cmd, flag)
	cli.JSONFlag(cmd, &asJSON)
	return cmd
}
