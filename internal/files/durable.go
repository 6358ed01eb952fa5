// Package files writes so that a power cut loses nothing. The packages below it
// read and write the files that users keep.
package files

import (
	"errors"
	"os"
	"runtime"
)

// SyncFolder makes new and removed names durable. Windows has no such call.
func SyncFolder(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
