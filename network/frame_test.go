package network

import (
	"bytes"
	"io"
	"os"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/testkit/alloctest"
)

func TestFramesOfVersion1StayReadable(t *testing.T) {
	stored, err := os.ReadFile("testdata/frames-v1.bin")
	require.NoError(t, err)
	r, written := iotest.OneByteReader(bytes.NewReader(stored)), new(bytes.Buffer)
	for _, want := range []string{"hello", ""} {
		got, err := ReadFrame(r, 5)
		require.NoError(t, err)
		require.Equal(t, want, string(got))
		require.NoError(t, WriteFrame(written, got))
	}
	_, err = ReadFrame(r, 5)
	require.Equal(t, io.EOF, err)
	require.Equal(t, stored, written.Bytes())
}

func TestBadFramesAreRefused(t *testing.T) {
	for name, c := range map[string]struct{ wire, want string }{
		"another version": {"\x02", "wire version 2 and this program version 1"},
		"over the limit":  {"\x01\x00\xff\xff\xff\xff", "4294967295 bytes, and the limit is 9"},
		"another kind":    {"\x01\x01\x00\x00\x00\x00", "kind 1"},
		"half a header":   {"\x01\x00\x00", "unexpected EOF"},
		"no payload":      {"\x01\x00\x00\x00\x00\x01", "unexpected EOF"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := ReadFrame(bytes.NewReader([]byte(c.wire)), 9)
			require.ErrorContains(t, err, c.want)
		})
	}
}

func TestAClaimedLengthAllocatesNothing(t *testing.T) {
	const claimed = 1 << 30
	wire := append(callFrames.appendHeader(nil, frameData, claimed), "little"...)
	alloctest.RequireProportional(t, wire, func() {
		_, err := ReadFrame(bytes.NewReader(wire), claimed)
		require.ErrorIs(t, err, io.ErrUnexpectedEOF)
	})
}

func FuzzReadFrame(f *testing.F) {
	f.Add(callFrames.whole(frameData, make([]byte, 9000)))
	f.Add(callFrames.whole(frameBlame, []byte{1}))
	f.Fuzz(func(t *testing.T, wire []byte) {
		alloctest.RequireProportional(t, wire, func() { _, _ = ReadFrame(bytes.NewReader(wire), maxFramePayload) })
		r := bytes.NewReader(wire)
		if payload, err := ReadFrame(r, 10000); err == nil {
			require.LessOrEqual(t, len(payload), 10000)
			require.Equal(t, wire[:len(wire)-r.Len()], callFrames.whole(frameData, payload))
		}
	})
}
