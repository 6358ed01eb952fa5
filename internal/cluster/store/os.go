package store

import (
	"os"

	"auctioneer/internal/files"
)

// OS is the machine's own [Disk].
type OS struct{}

// MakeFolder implements [Disk].
func (OS) MakeFolder(path string) error { return os.MkdirAll(path, 0o700) }

// SyncFolder implements [Disk].
func (OS) SyncFolder(path string) error { return files.SyncFolder(path) }

// ReadFile implements [Disk].
func (OS) ReadFile(path string) ([]byte, error) { return os.ReadFile(path) }

// List implements [Disk].
func (OS) List(folder string) (names []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}

// Size implements [Disk].
func (OS) Size(path string) (int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// Create implements [Disk].
func (OS) Create(path string) (File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
}

// Overwrite implements [Disk].
func (OS) Overwrite(path string) (File, error) { return os.OpenFile(path, os.O_WRONLY, 0) }

// Rename implements [Disk].
func (OS) Rename(from, to string) error { return os.Rename(from, to) }

// Remove implements [Disk].
func (OS) Remove(path string) error { return os.Remove(path) }
