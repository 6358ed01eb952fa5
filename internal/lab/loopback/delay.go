package loopback

import (
	"context"
	"fmt"
	"net"
	"path"
	"slices"
	"sync"
	"time"
)

const (
	segmentBytes = 64 << 10
	// segmentsInFlight bounds what one direction of a connection holds.
	segmentsInFlight = 1024
)

// A Delay forwards TCP connections to a loopback port, holding every byte for a
// fixed time in each direction without limiting the rate.
type Delay struct {
	listener net.Listener
	stop     context.CancelFunc
	running  sync.WaitGroup
}

// NewDelay starts to forward to the target, a multiaddr of a port on 127.0.0.1.
func NewDelay(target string, oneWay time.Duration) (*Delay, error) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	d := &Delay{listener: listener, stop: stop}
	d.running.Go(func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			d.running.Go(func() { forward(ctx, near, "127.0.0.1:"+path.Base(target), oneWay) })
		}
	})
	return d, nil
}

// Addr is the multiaddr to dial in place of the target.
func (d *Delay) Addr() string {
	return fmt.Sprintf("/ip4/127.0.0.1/tcp/%d", d.listener.Addr().(*net.TCPAddr).Port)
}

// Close drops every connection.
func (d *Delay) Close() error {
	err := d.listener.Close()
	d.stop()
	d.running.Wait()
	return err
}

func forward(ctx context.Context, near net.Conn, target string, oneWay time.Duration) {
	far, err := net.Dial("tcp4", target)
	if err != nil {
		_ = near.Close()
		return
	}
	defer context.AfterFunc(ctx, func() { _, _ = near.Close(), far.Close() })()
	var directions sync.WaitGroup
	directions.Go(func() { carry(near, far, oneWay) })
	directions.Go(func() { carry(far, near, oneWay) })
	directions.Wait()
}

// carry copies until from ends, then closes to.
func carry(from, to net.Conn, oneWay time.Duration) {
	type segment struct {
		data []byte
		due  time.Time
	}
	line := make(chan segment, segmentsInFlight)
	go func() {
		defer close(line)
		buffer := make([]byte, segmentBytes)
		for {
			n, err := from.Read(buffer)
			line <- segment{slices.Clone(buffer[:n]), time.Now().Add(oneWay)}
			if err != nil {
				return
			}
		}
	}()
	for s := range line {
		time.Sleep(time.Until(s.due))
		_, _ = to.Write(s.data) // a broken connection ends the other direction, which closes from
	}
	_ = to.Close()
}
