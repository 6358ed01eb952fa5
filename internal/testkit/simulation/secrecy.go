package simulation

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// A medium is where a node can leave a secret.
type medium string

const (
	onDisk    medium = "on its disk"
	inLog     medium = "in its log"
	inTraffic medium = "in its traffic"
)

const (
	maxTrace    = 64 << 10 // only the lattice engine's ciphertexts are longer
	smallTrace  = 2 << 10  // in which two prices do not turn up by chance
	searchBytes = 8        // so many bytes of a secret do not either
)

// A trace is something that a node wrote, logged or sent.
type trace struct {
	member int
	medium medium
	to     int // of traffic
	data   string
}

// keep needs w.mu held.
func (w *world) keep(t trace, data []byte) {
	if len(data) >= 5 && len(data) <= maxTrace {
		t.data = string(data)
		w.traces[t] = true
	}
}

// A secret is the forms in which something would show.
type secret struct {
	name    string
	forms   []string
	holders parties // who may have it on their disks, and among four nodes send it to each other
}

func (w *world) mayShow(s secret, t trace) bool {
	return s.holders.has(t.member) && (t.medium == onDisk || t.medium == inTraffic && w.spare() && (s.holders.has(t.to) || t.member == w.liar))
}

func secretBytes(name string, b []byte, holders parties) secret {
	b = b[:searchBytes]
	return secret{name, []string{string(b), hex.EncodeToString(b), strings.Trim(fmt.Sprintf("%d", b), "[]")}, holders}
}

func keySeed(key *seal.Key) []byte { return key.Bytes()[1:] }

// judgeSecrecy searches every trace for the prices, the coins and the share keys.
func (w *world) judgeSecrecy(draws []draw) {
	var secrets []secret
	var bare [][2]string // prices in four bytes, either way round
	for _, intents := range w.intents {
		for _, intent := range intents {
			for _, price := range intent.prices {
				if price >= widePrice {
					secrets = append(secrets, secret{name: "a price", forms: []string{fmt.Sprint(price), string(protocol.Encode(price)[1:])}})
					bare = append(bare, [2]string{string(binary.BigEndian.AppendUint32(nil, price)), string(binary.LittleEndian.AppendUint32(nil, price))})
				}
			}
		}
	}
	for _, d := range draws {
		for _, pool := range d.pools {
			for _, coins := range append(pool.coinShares, pool.coins) {
				if len(coins) >= searchBytes {
					secrets = append(secrets, secretBytes("coins", coins, 0))
				}
			}
		}
	}
	if w.rogue && slices.Contains(w.announcement.ShareKeys, rogueKey.Public()) {
		w.violate(Secrecy, "the liar has made the key that it must lack")
	}
	seeds := new(w.announcement).CommitSeeds(organiserKey)
	for i, public := range w.announcement.ShareKeys {
		holders := only(i)
		if w.spare() {
			holders = 1<<w.nodes - 1 - only(i)
		} else if w.listing.Terms.Engine == market.Replicated {
			holders |= only((i + trio - 1) % trio)
		}
		if i < len(seeds) {
			secrets = append(secrets, secretBytes(fmt.Sprint("the organiser's seed ", i), seeds[i][:], holders))
		}
		if key := w.shareKeys[public]; key != nil {
			secrets = append(secrets, secretBytes(fmt.Sprint("share key ", i), keySeed(key), holders))
		}
	}
	for t := range w.traces {
		shows := func(form string) bool { return strings.Contains(t.data, form) }
		for _, s := range secrets {
			if !w.mayShow(s, t) && slices.ContainsFunc(s.forms, shows) {
				w.violate(Secrecy, "%s has %s %s", names[t.member], s.name, t.medium)
			}
		}
		found := 0
		for _, forms := range bare {
			if len(t.data) <= smallTrace && slices.ContainsFunc(forms[:], shows) {
				found++
			}
		}
		if found > 1 {
			w.violate(Secrecy, "%s has %d prices %s", names[t.member], found, t.medium)
		}
	}
}

// nodeWithShareKey is an honest node that is done with the auction and has a share key on
// its disk, or would have after a power cut.
func (w *world) nodeWithShareKey() int {
	return slices.IndexFunc(w.machines, func(m *machine) (keeps bool) {
		if !m.honest() || !m.durable().State.Final() {
			return false
		}
		w.locked(func() {
			contents := slices.Concat(m.disk.Contents(), m.disk.AfterPowerCut().Contents())
			for _, key := range w.shareKeys {
				seed := keySeed(key)
				keeps = keeps || slices.ContainsFunc(contents, func(b []byte) bool { return bytes.Contains(b, seed) })
			}
		})
		return keeps
	})
}
