//go:build !unix

package bench

import "os"

// No signal stops a process here.
var stopSignal, continueSignal os.Signal
