package page

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/lab/loopback"
)

const (
	passphrase = "mât d'antenne 42" // of testdata/locked.key
	hostile    = `</script><img src=x onerror=alert(1)><b>{{.Key}}`
	// harbour has three entries of the page's key, one of a rival, and two channels.
	harbour = `id,role,lat,lon,quantity,key,firm,description
quay,buyer,53.5461,9.9661,2,PORT,Elbe Port,Cranes
yard,buyer,53.4702,9.9794,1,PORT,Elbe Port,Gate
farm,buyer,53.6,10.2,1,RIVAL,,
band-a,seller,,,1,OWNER,Nordfunk,3700–3710 MHz
band-b,seller,,,1,OWNER,Nordfunk,3710–3720 MHz
`
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A world is three nodes, and a page for the key PORT, which is locked.
type world struct {
	*testing.T
	nodes  *loopback.Cluster
	dir    string
	client *client.Client
	keys   map[string]*client.Key // by the names that stand for them in tables
	server *Server
	stop   func() // the page's server
	log    logBuffer
}

// A logBuffer gathers all that the nodes and the client log.
type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func newWorld(t *testing.T) *world {
	w := &world{T: t, dir: t.TempDir(), keys: map[string]*client.Key{}}
	log, before := slog.New(slog.NewTextHandler(&w.log, &slog.HandlerOptions{Level: slog.LevelDebug})), slog.Default()
	slog.SetDefault(log)
	t.Cleanup(func() { slog.SetDefault(before) })
	for _, name := range []string{"ORGANISER", "OWNER", "RIVAL"} {
		w.keys[name] = must(client.CreateKey(w.path(name), nil))
	}
	w.keys["PORT"] = must(client.OpenKey(w.write("PORT", string(must(os.ReadFile("testdata/locked.key"))))))

	w.nodes = must(loopback.New(loopback.Options{Log: log}))
	t.Cleanup(func() { require.NoError(t, w.nodes.Close()) })
	w.nodes.Organiser = protocol.KeyOf(must(config.ReadKey(w.path("ORGANISER"))))
	for i := range w.nodes.Nodes {
		w.nodes.Configs[i].Cluster.Organiser = w.nodes.Organiser
		require.NoError(t, w.nodes.StartNode(i))
	}
	for _, n := range w.nodes.Nodes {
		require.NoError(t, n.AwaitKey(t.Context()))
	}
	require.NoError(t, config.WriteCluster(w.path("cluster.toml"), w.nodes.Cluster))
	cluster := must(client.LoadCluster(w.path("cluster.toml")))
	w.client = client.New(cluster, client.Options{})
	t.Cleanup(func() { require.NoError(t, w.client.Close()) })

	w.server = must(Listen(0, Config{cluster, w.client, w.keys["PORT"], w.bidder("PORT")}))
	ctx, cancel := context.WithCancel(t.Context())
	served := make(chan error)
	go func() { served <- w.server.Serve(ctx) }()
	w.stop = sync.OnceFunc(func() {
		cancel()
		require.NoError(t, <-served)
	})
	t.Cleanup(w.stop)
	return w
}

func (w *world) path(name string) string { return filepath.Join(w.dir, name) }

func (w *world) write(name, text string) (path string) {
	require.NoError(w, os.WriteFile(w.path(name), []byte(text), 0o600))
	return w.path(name)
}

func (w *world) bidder(name string) *client.Bidder { return w.client.Bidder(w.keys[name], "") }

// open opens an auction in cents, whose ε all but fixes the outcome.
func (w *world) open(id, moreTerms, participants string) {
	for name, key := range w.keys {
		participants = strings.ReplaceAll(participants, name, key.Public())
	}
	terms := fmt.Sprintf(`id = %q
epsilon = 100
currency = "EUR"
tick = 0.01
max_bid = 20000
max_quote = 20000
conflict_distance = 2000
mechanism = "single"
split = "willing"
%s`, id, moreTerms)
	listing, err := client.LoadListing(w.write(id+".toml", terms), w.write(id+".csv", participants))
	require.NoError(w, err)
	require.NoError(w, w.client.OpenAuction(w.Context(), w.keys["ORGANISER"], listing))
}

// bid has another key name one amount for all its entries.
func (w *world) bid(name, id, amount string) {
	form := must(w.bidder(name).Enter(w.Context(), id))
	var prices []client.Price
	for _, e := range form.Entries {
		prices = append(prices, client.Price{Entry: e.ID, Amount: amount})
	}
	must(form.Submit(w.Context(), prices...))
}

func (w *world) clear(id string) {
	require.NoError(w, w.client.CloseAuction(w.Context(), w.keys["ORGANISER"], id))
	must(w.client.Await(w.Context(), id, nil))
}

// standing lists the entries of the page's key for which the nodes hold a bid.
func (w *world) standing(id string) (entries []string) {
	for _, p := range must(w.client.Participants(w.Context(), id)).Participants {
		if p.Key == w.keys["PORT"].Public() && p.Bid == client.BidStands {
			entries = append(entries, p.ID)
		}
	}
	return entries
}

// requireNoTrace fails if the logs, or any file below dir, hold the secret in UTF-8 or UTF-16.
func (w *world) requireNoTrace(dir, secret string) {
	w.log.mu.Lock()
	defer w.log.mu.Unlock()
	require.NotEmpty(w, w.log.text.Len())
	require.NotContains(w, w.log.text.String(), secret)
	files, wide := 0, strings.Join(strings.Split(secret, ""), "\x00")
	require.NoError(w, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			content := string(must(os.ReadFile(path)))
			require.False(w, strings.Contains(content, secret) || strings.Contains(content, wide), path)
			files++
		}
		return err
	}))
	require.NotZero(w, files)
}
