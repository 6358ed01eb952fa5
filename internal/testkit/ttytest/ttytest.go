// Package ttytest runs a script's program on a terminal, and keeps all that it shows there.
// The ttyout of testscript loses what a program writes just before it exits.
package ttytest

import (
	"io"
	"os"
	"os/exec"
	"strings"

	"github.com/creack/pty"
	"github.com/rogpeppe/go-internal/testscript"
)

// Answer is the command "answer LINES PROGRAM ARGS...". It types the lines, which \n parts, and leaves
// what the terminal showed in the file "terminal".
func Answer(ts *testscript.TestScript, fails bool, args []string) {
	cmd := exec.Command(args[1], args[2:]...) //nolint:gosec,noctx // the script names it
	cmd.Dir, cmd.Stdout, cmd.Stderr = ts.MkAbs("."), ts.Stdout(), ts.Stderr()
	for _, name := range []string{"HOME", "PATH", "TMPDIR", "DDSM_CLUSTER", "DDSM_KEY"} {
		cmd.Env = append(cmd.Env, name+"="+ts.Getenv(name))
	}
	terminal, err := pty.Start(cmd)
	ts.Check(err)
	defer func() { ts.Check(terminal.Close()) }()
	_, err = io.WriteString(terminal, strings.ReplaceAll(args[0], `\n`, "\n")+"\n")
	ts.Check(err)
	shown, _ := io.ReadAll(terminal) // ends with an error, once the program has gone and all is read
	ts.Check(os.WriteFile(ts.MkAbs("terminal"), shown, 0o600))
	if err := cmd.Wait(); (err != nil) != fails {
		ts.Fatalf("%s ended with error %v, and showed:\n%s", args[1], err, shown)
	}
}
