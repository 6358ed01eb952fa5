package cli

import (
	"os"

	"github.com/spf13/cobra"
)

// variables name the environment variable that stands for a flag.
var variables = map[string]string{
	"cluster":      "DDSM_CLUSTER",
	"key":          "DDSM_KEY",
	passphraseFlag: passphraseVariable,
}

// useEnvironment lets variables stand for the flags of cmd that are not given.
// An empty variable is no variable. A command with --key gets --passphrase-file.
func useEnvironment(cmd *cobra.Command) {
	flags := cmd.Flags()
	if flags.Lookup("key") != nil && flags.Lookup(passphraseFlag) == nil {
		PassphraseFileFlag(cmd)
	}
	for name, variable := range variables {
		if flag := flags.Lookup(name); flag != nil {
			flag.Usage += " (or set " + variable + ")"
		}
	}
	next := cmd.PreRunE // cobra checks for required flags after this
	cmd.PreRunE = func(cmd *cobra.Command, args []string) error {
		for name, variable := range variables {
			if flag, value := flags.Lookup(name), os.Getenv(variable); flag != nil && !flag.Changed && value != "" {
				if err := flags.Set(name, value); err != nil {
					return err
				}
			}
		}
		if next != nil {
			return next(cmd, args)
		}
		return nil
	}
}
