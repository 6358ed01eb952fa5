package main

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/testkit/ttytest"
	"auctioneer/internal/ui/cli"
)

// The test binary stands in for ddsm-node. With these variables set, it sends
// itself a signal on logging a step, before the node goes any further.
const (
	stepVariable   = "TEST_STEP"
	signalVariable = "TEST_SIGNAL"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"ddsm-node": func() {
		root := rootCommand()
		if signal, err := strconv.Atoi(os.Getenv(signalVariable)); err == nil {
			root.SetErr(&tripwire{os.Stderr, fmt.Appendf(nil, "%q:%q", node.StepKey, os.Getenv(stepVariable)), syscall.Signal(signal)})
		}
		cli.Main(root)
	}})
}

type tripwire struct {
	log    io.Writer
	mark   []byte // nil once tripped
	signal syscall.Signal
}

func (w *tripwire) Write(record []byte) (int, error) {
	n, err := w.log.Write(record)
	if w.mark != nil && bytes.Contains(record, w.mark) {
		w.mark = nil
		self, _ := os.FindProcess(os.Getpid())
		err = self.Signal(w.signal)
	}
	return n, err
}

var portsTaken atomic.Int64

// freeAddr returns a loopback address below the ports that systems hand out for
// outgoing connections, so it stays free while its node is down.
func freeAddr() string {
	const first, count = 20000, 12000
	for {
		port := first + (int64(os.Getpid())*397+portsTaken.Add(1))%count
		if l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil && l.Close() == nil {
			return fmt.Sprint("/ip4/127.0.0.1/tcp/", port)
		}
	}
}

// The slow suite has a folder more.
var scriptFolders = []string{"testdata"}

// Each script has the real ddsm-bidder, a copy of the configs folder, and free
// addresses in $ADDR1 to $ADDR4.
func TestScripts(t *testing.T) {
	bin := t.TempDir()
	if _, err := os.ReadDir("../bidder"); err != nil { // reading it makes a change there rerun this test
		t.Fatal(err)
	}
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", filepath.Join(bin, "ddsm-bidder"), "../bidder").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	var scripts []string
	for _, folder := range scriptFolders {
		found, err := filepath.Glob(filepath.Join(folder, "*.txtar"))
		if err != nil {
			t.Fatal(err)
		}
		scripts = append(scripts, found...)
	}
	testscript.Run(t, testscript.Params{
		Files: scripts,
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", bin+string(os.PathListSeparator)+env.Getenv("PATH"))
			for i := 1; i <= 4; i++ {
				env.Setenv(fmt.Sprint("ADDR", i), freeAddr())
			}
			return os.CopyFS(filepath.Join(env.WorkDir, "configs"), os.DirFS("../../configs"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"answer": ttytest.Answer,
			// remember NAME puts the last command's output in a variable.
			"remember": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Setenv(args[0], string(bytes.TrimSpace([]byte(ts.ReadFile("stdout")))))
			},
			// expand FILE fills variables in.
			"expand": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(os.Expand(ts.ReadFile(args[0]), ts.Getenv)), 0o600))
			},
		},
	})
}
