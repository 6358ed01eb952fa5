// Package durable holds what the writers of keys, receipts and the store share
// to outlast a power cut.
package durable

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
