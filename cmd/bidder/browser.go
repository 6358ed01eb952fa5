package main

import (
	"fmt"
	"os/exec"
	"runtime"
)

// runBrowser returns when the system's opener ends, which some do only with the browser.
// The browser may outlive the program, so it shares no stream with it, and no Ctrl-C.
func runBrowser(address string) error {
	var opener *exec.Cmd
	switch runtime.GOOS {
	case "darwin":
		opener = exec.Command("open", address)
	case "windows":
		opener = exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	default:
		opener = exec.Command("xdg-open", address)
	}
	opener.SysProcAttr = detached()
	if err := opener.Run(); err != nil {
		return fmt.Errorf("%s failed: %w", opener.Args[0], err)
	}
	return nil
}
