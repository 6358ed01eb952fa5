package cli

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// Screen is where to write what may hold prices: never a standard error that is being logged.
func Screen(cmd *cobra.Command, terminal *os.File) *os.File {
	f, isFile := cmd.ErrOrStderr().(*os.File)
	if isFile && term.IsTerminal(int(f.Fd())) {
		return f
	}
	return terminal
}

// Confirm asks on the [Screen], and reports whether the answer is yes.
func Confirm(cmd *cobra.Command, terminal *os.File, question string) (bool, error) {
	screen := Screen(cmd, terminal)
	if _, err := io.WriteString(screen, question); err != nil {
		return false, fmt.Errorf("cannot ask on the terminal: %w", err)
	}
	answer, err := AwaitInput(cmd.Context(), func() ([]byte, error) { return bufio.NewReader(terminal).ReadBytes('\n') })
	return slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(string(answer)))), err
}
