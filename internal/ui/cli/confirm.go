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

// Confirm asks on the terminal, and reports whether the answer is yes. The question may
// hold prices, so it never goes to a standard error that is being logged.
func Confirm(cmd *cobra.Command, terminal *os.File, question string) (bool, error) {
	screen := terminal
	if f, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		screen = f
	}
	if _, err := io.WriteString(screen, question); err != nil {
		return false, fmt.Errorf("cannot ask on the terminal: %w", err)
	}
	answer, err := AwaitInput(cmd.Context(), func() ([]byte, error) { return bufio.NewReader(terminal).ReadBytes('\n') })
	return slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(string(answer)))), err
}
