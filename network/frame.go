package network

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// A frame is a version byte, a kind byte, the payload's length in four bytes,
// big-endian, and the payload.
const (
	frameHeaderSize = 6
	maxFramePayload = math.MaxInt32
)

// A version is the first byte of a frame.
type version byte

const (
	callFrames version = 1 // of [WriteFrame] and [ReadFrame]
	linkFrames version = 2 // of a [Link], whose version 1 had no alarm
)

type frameKind byte

const (
	frameData      frameKind = iota
	frameHeartbeat           // no payload: the sender is alive
	frameBlame               // one byte: the party over whom the sender gives up
	frameAlarm               // no payload: a check has failed, at the sender or at one of its peers
)

// ErrTooLarge marks a frame over its reader's limit.
var ErrTooLarge = errors.New("message too large")

// A VersionError reports a frame of another version of the wire format.
type VersionError struct{ Theirs, Ours int }

func (e *VersionError) Error() string {
	return fmt.Sprintf("the peer speaks wire version %d and this program version %d: run the same release on both",
		e.Theirs, e.Ours)
}

// WriteFrame sends payload as one frame, in one write.
func WriteFrame(w io.Writer, payload []byte) error {
	if len(payload) > maxFramePayload {
		return fmt.Errorf("%w: %d bytes", ErrTooLarge, len(payload))
	}
	_, err := w.Write(callFrames.whole(frameData, payload))
	return err
}

// ReadFrame reads one frame of at most limit bytes, and nothing beyond it.
// Memory grows with the bytes that arrive, not with the length that the peer
// claims. The error is [io.EOF] only if the stream ended between frames.
func ReadFrame(r io.Reader, limit int) ([]byte, error) {
	kind, size, err := callFrames.readHeader(r, new([frameHeaderSize]byte))
	switch {
	case err != nil:
		return nil, err
	case kind != frameData:
		return nil, fmt.Errorf("unexpected frame of kind %d", kind)
	case size > int64(limit):
		return nil, fmt.Errorf("%w: %d bytes, and the limit is %d", ErrTooLarge, size, limit)
	}
	return readPayload(r, int(size), 0)
}

func (v version) appendHeader(b []byte, kind frameKind, size int) []byte {
	return binary.BigEndian.AppendUint32(append(b, byte(v), byte(kind)), uint32(size))
}

func (v version) whole(kind frameKind, payload []byte) []byte {
	return append(v.appendHeader(make([]byte, 0, frameHeaderSize+len(payload)), kind, len(payload)), payload...)
}

func (v version) readHeader(r io.Reader, buf *[frameHeaderSize]byte) (kind frameKind, size int64, err error) {
	n, err := io.ReadFull(r, buf[:])
	if n > 0 && version(buf[0]) != v {
		return 0, 0, &VersionError{Theirs: int(buf[0]), Ours: int(v)}
	}
	return frameKind(buf[1]), int64(binary.BigEndian.Uint32(buf[2:])), err
}

// readPayload reads size bytes. It allocates the number that the caller expects
// at once, and beyond that no more than it has already received.
func readPayload(r io.Reader, size, expected int) ([]byte, error) {
	const leastStep = 4096
	payload := []byte{}
	for have := 0; have < size; have = len(payload) {
		more := min(size-have, max(expected, have, leastStep))
		payload = slices.Grow(payload, more)[:have+more]
		_, err := io.ReadFull(r, payload[have:])
		if errors.Is(err, io.EOF) {
			return nil, io.ErrUnexpectedEOF
		} else if err != nil {
			return nil, err
		}
	}
	return payload, nil
}
