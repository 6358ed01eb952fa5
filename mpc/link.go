package mpc

// A Step names a kind of message, such as "and" or "proof". It is for error
// messages and tests, and never holds a secret.
type Step string

// A Link joins one party to the others of a run by private, authenticated,
// ordered channels. One goroutine uses it at a time.
type Link interface {
	// Self is this party's index, from 0 to Parties() − 1.
	Self() int
	// Parties is the number of parties in the run.
	Parties() int
	// Send queues a message without waiting for the peer to receive it, so all
	// parties may send before any receives. The link may keep reading msg: the
	// caller must not change it afterwards.
	Send(to int, step Step, msg []byte) error
	// Recv returns the peer's next message, which must have exactly size bytes:
	// sizes follow from public data, so a peer never decides an allocation. The
	// caller must not change the bytes. Errors name the peer and the step; a
	// message of another size is an [ErrIntegrity], and so is a [StepAlarm].
	Recv(from int, step Step, size int) ([]byte, error)
}

// A Meter is a link that counts the rounds and bytes that pass through it.
type Meter struct {
	Link
	Cost Cost

	sent bool
}

// Send implements [Link].
func (m *Meter) Send(to int, step Step, msg []byte) error {
	m.sent = true
	m.Cost.BytesSent += int64(len(msg))
	return m.Link.Send(to, step, msg)
}

// Recv implements [Link]. The first Recv after a Send starts a round.
func (m *Meter) Recv(from int, step Step, size int) ([]byte, error) {
	if m.sent {
		m.sent = false
		m.Cost.Rounds++
	}
	return m.Link.Recv(from, step, size)
}
