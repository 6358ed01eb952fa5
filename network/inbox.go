package network

import (
	"errors"
	"io"
	"time"
)

// An inbox reads a stream under the link's two timeouts.
type inbox struct {
	stream     Stream
	silence    time.Duration
	giveUp     time.Time
	header     [frameHeaderSize]byte
	misaligned bool // a read has failed, so the next byte may not start a frame

	deadline time.Time
}

func (in *inbox) Read(p []byte) (int, error) {
	now := time.Now()
	if now.After(in.giveUp) {
		return 0, ErrStalled
	}
	// Moving a deadline costs a timer, so it is set a little late and left alone
	// until it comes too near.
	if in.deadline.Sub(now) < in.silence {
		in.deadline = now.Add(in.silence + in.silence/16)
		_ = in.stream.SetReadDeadline(in.deadline) // a broken stream fails the read too
	}
	n, err := in.stream.Read(p)
	if isTimeout(err) {
		err = ErrSilent
	}
	return n, err
}

// drain reads to the end of the stream, and reports whether an alarm came by.
func (in *inbox) drain() (alarm bool, err error) {
	for !in.misaligned && !alarm {
		kind, size, err := linkFrames.readHeader(in, &in.header)
		if err == nil {
			_, err = io.CopyN(io.Discard, in, size)
		}
		alarm = err == nil && kind == frameAlarm
		in.misaligned = err != nil
		if errors.Is(err, ErrSilent) || errors.Is(err, ErrStalled) {
			return false, err
		}
	}
	_, err = io.Copy(io.Discard, in)
	return alarm, err
}
