package client_test

import (
	"context"
	"fmt"
	"os"

	"auctioneer/client"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/lab/loopback"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// A world is three nodes, and a working folder with cluster.toml, a key file for
// the organiser and each participant, participants.csv and spring.toml.
type world struct {
	*loopback.Cluster
	dir, home string
}

func newWorld() *world {
	w := &world{dir: must(os.MkdirTemp("", "client-")), home: must(os.Getwd())}
	check(os.Chdir(w.dir))
	w.Cluster = must(loopback.New(loopback.Options{}))
	w.Organiser = protocol.KeyOf(must(config.CreateKey("organiser.key")))
	for i := range w.Nodes {
		w.Configs[i].Cluster.Organiser = w.Organiser
		check(w.StartNode(i))
	}
	for _, n := range w.Nodes {
		check(n.AwaitKey(context.Background()))
	}
	check(config.WriteCluster("cluster.toml", w.Cluster.Cluster))
	public := func(name string) string { return must(client.CreateKey(name+".key", nil)).Public() }
	check(os.WriteFile("participants.csv", fmt.Appendf(nil, "id,role,x,y,key\nnorth,buyer,0,0,%s\nsouth,buyer,0,100,%s\nowner,seller,,,%s\n",
		public("north"), public("south"), public("owner")), 0o600))
	terms("spring", "")
	return w
}

// terms writes terms whose ε all but fixes the outcome, and names their file.
func terms(id, more string) string {
	text := fmt.Sprintf("id = %q\nepsilon = 100\nmax_bid = 25\nmax_quote = 25\ntick = 0.5\ncurrency = \"EUR\"\n%s", id, more)
	check(os.WriteFile(id+".toml", []byte(text), 0o600))
	return id + ".toml"
}

func (w *world) stop() {
	check(w.Close())
	check(os.Chdir(w.home))
	check(os.RemoveAll(w.dir))
}

func newClient() *client.Client {
	return client.New(must(client.LoadCluster("cluster.toml")), client.Options{})
}

func key(name string) *client.Key { return must(client.LoadKey(name+".key", nil)) }

func open(c *client.Client, id, more string) {
	check(c.OpenAuction(context.Background(), key("organiser"), must(client.LoadListing(terms(id, more), "participants.csv"))))
}

// startCluster is a world for an example, which stops it with the result.
func startCluster() (stop func()) { return newWorld().stop }

// startAuction also opens the auction "spring".
func startAuction() (stop func()) {
	stop = startCluster()
	c := newClient()
	open(c, "spring", "")
	check(c.Close())
	return stop
}
