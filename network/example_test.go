package network_test

import (
	"context"
	"crypto/ed25519"
	"fmt"

	"auctioneer/network"
)

// A client sends one frame to a host that it knows by key, and reads the answer.
func Example() {
	public, private, _ := ed25519.GenerateKey(nil)
	server, err := network.NewHost(private, "/ip4/127.0.0.1/tcp/0")
	check(err)
	defer func() { check(server.Close()) }()
	server.Handle("/echo", func(s network.Stream, _ ed25519.PublicKey) {
		if msg, err := network.ReadFrame(s, 100); err == nil {
			_ = network.WriteFrame(s, msg)
		}
		_ = s.Close()
	})

	client, err := network.NewHost(nil)
	check(err)
	defer func() { check(client.Close()) }()
	s, err := client.Dial(context.Background(), network.Peer{Name: "alice", Key: public, Addrs: server.Addrs()}, "/echo")
	check(err)
	check(network.WriteFrame(s, []byte("hello")))
	answer, err := network.ReadFrame(s, 100)
	check(err)
	fmt.Printf("%s\n", answer)
	// Output: hello
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
