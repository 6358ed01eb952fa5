// Package cli is what the three programs share: how they start, fail and
// print. Results go to standard output, everything else to standard error.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

// version is set by the linker: -X auctioneer/internal/ui/cli.version=1.2.3.
var version string

// Version is the release, or else what the Go tool recorded of the source.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// Main runs root and exits. The commands' context ends at the first SIGINT or
// SIGTERM; a second one kills the process.
func Main(root *cobra.Command) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	os.Exit(Run(ctx, root))
}

// Run runs root and returns the exit status: 0, 1 after a failure, or 2 after
// a command line that cannot be parsed. A failure is printed once, as one message.
func Run(ctx context.Context, root *cobra.Command) int {
	root.Version = Version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.InitDefaultCompletionCmd()
	refuseUnknownTopics(root)
	started := false
	prepare(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	message, status := strings.TrimSpace(err.Error()), 1
	switch {
	case !started:
		message, status = fmt.Sprintf("%s (see '%s --help')", message, cmd.CommandPath()), 2
	case ctx.Err() != nil && err.Error() == context.Canceled.Error():
		message = "interrupted"
	}
	fmt.Fprintf(root.ErrOrStderr(), "%s: %s\n", root.Name(), safeLines(message))
	return status
}

// prepare makes every command note that its own code has started, and makes a
// group of commands refuse an unknown one, for which cobra would exit with 0.
func prepare(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		useEnvironment(cmd)
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	} else if cmd.HasParent() && cmd.HasSubCommands() && cmd.Run == nil {
		cmd.Args = cobra.NoArgs
		cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	}
	for _, sub := range cmd.Commands() {
		prepare(sub, started)
	}
}

// refuseUnknownTopics makes help fail for what is no command.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, err := root.Find([]string{"help"})
	if err != nil || help == root {
		return
	}
	help.Args = func(_ *cobra.Command, args []string) error {
		topic, rest, err := root.Find(args)
		if err != nil {
			return err
		}
		return cobra.NoArgs(topic, rest)
	}
}

// Require marks flags of cmd as required. It panics if one is not defined.
func Require(cmd *cobra.Command, flags ...string) {
	var err error
	for _, name := range flags {
		err = errors.Join(err, cmd.MarkFlagRequired(name))
	}
	if err != nil {
		panic(err)
	}
}

// JSON writes v on one line.
func JSON[T any](w io.Writer, v T) error { return json.NewEncoder(w).Encode(v) }
