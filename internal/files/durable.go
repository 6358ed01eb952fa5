// Package files writes so that a power cut loses nothing. The packages below it
// read and write the files that users keep.
package files

import (
	"errors"
	"os"
	"path/filepath"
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

// Replace writes a file that only its owner can read. Whatever happens, the path
// holds all of the data, or else what it held before.
func Replace(path string, data []byte) error {
	dir := filepath.Dir(path)
	f, err := os.CreateTemp(dir, "unfinished-")
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(f.Name()))
	}
	_ = SyncFolder(dir) // not every file system can
	return nil
}
