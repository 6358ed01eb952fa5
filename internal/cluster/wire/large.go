package wire

import (
	"errors"
	"fmt"
	"io"

	"auctioneer/network"
)

var errNoRoom = errors.New("too many large bids are arriving at once: try again in a moment")

// readRequest reads one frame. Only a bid with many prices may pass maxRequest, and it
// needs a seat from there on, so that strangers cannot fill the memory with such frames.
func (s *Server) readRequest(r *Request) ([]byte, error) {
	in := &seatedReader{
		stream: r.stream,
		free:   maxRequest,
		seat:   seat{room: &s.largeSenders, who: r.seat.who, site: r.seat.site},
	}
	defer in.seat.leave()
	message, err := network.ReadFrame(in, maxRequest+maxPricesBytes)
	if len(message) > maxRequest && message[1] != Submit.kind {
		return nil, fmt.Errorf("%w: %d bytes, and the limit is %d", network.ErrTooLarge, len(message), maxRequest)
	}
	return message, err
}

// A seatedReader takes a seat before it reads on past its free bytes.
type seatedReader struct {
	stream io.Reader
	free   int
	seat   seat
}

func (r *seatedReader) Read(b []byte) (int, error) {
	if r.free < 0 && !r.seat.take() {
		return 0, errNoRoom
	}
	n, err := r.stream.Read(b)
	r.free -= n
	return n, err
}
