package core

// A Lock is a mutex for code that may wait for the disk or a peer while it holds
// it. Virtual time stands still while a goroutine waits for a [sync.Mutex], so
// those guard memory only.
type Lock chan struct{}

// NewLock returns a lock that nobody holds.
func NewLock() Lock { return make(Lock, 1) }

// Lock waits for the lock.
func (l Lock) Lock() { l <- struct{}{} }

// Unlock releases it.
func (l Lock) Unlock() { <-l }
