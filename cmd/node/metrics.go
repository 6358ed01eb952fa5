package main

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
)

const scrapesAtOnce = 4

// metricsHandler serves the node's metrics for Prometheus, and those of its process.
// Labels are node names and auction states, so the number of series does not grow with use.
func metricsHandler(source nodeView, version string) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.CollectorFunc(func(out chan<- prometheus.Metric) {
			s := scrape(out)
			s.labelled("build_info", "The program's version.", "version", version, 1)
			cluster, health, auctions := source.Cluster(), source.Health(), source.Auctions()
			s.health(health)
			s.auctions(auctions)
			if cluster.HasSpare() {
				s.spare(cluster, health, auctions)
			}
			s.counters(source.Counters())
		}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: scrapesAtOnce})
}

type scrape chan<- prometheus.Metric

func (s scrape) health(h node.Health) {
	s.gauge("has_key", "Whether this node holds its share of the cluster's key.", oneIf(h.HasKey))
	s.gauge("accepting", "Whether this node accepts connections.", oneIf(!h.NotAccepting))
	s.gauge("faulty", "Whether this node has a fault that its own operator must mend; /healthz names it.", oneIf(h.Fault() != ""))
	s.gauge("no_quorum", "Whether this node and the peers that it finds ready are no majority.", oneIf(h.NoQuorum))
	for _, peer := range h.Nodes {
		s.labelled("node_faulty", "Whether a node says that it has a fault.", "node", peer.Name, oneIf(peer.Fault != ""))
		s.labelled("node_up", "Whether a node answered when this one last asked.", "node", peer.Name, oneIf(peer.Up))
	}
}

func (s scrape) auctions(auctions []node.Auction) {
	inState := make(map[protocol.State]int)
	var halted, bids, bidders int
	for _, a := range auctions {
		inState[a.State]++
		halted += oneIf(a.Halted)
		if !a.State.Final() {
			bids, bidders = bids+a.Bids, bidders+a.Bidders
		}
	}
	for _, state := range protocol.States() {
		s.labelled("auctions", "Auctions by state.", "state", string(state), inState[state])
	}
	s.gauge("auctions_halted", "Auctions that wait for the operator, as after a failed integrity check.", halted)
	s.gauge("auction_wait_seconds", "The longest time for which a closed auction has had no outcome.", int(longestWait(auctions).Seconds()))
	s.gauge("standing_bids", "Sealed prices held for unfinished auctions, one for each entry.", bids)
	s.gauge("standing_envelopes", "Envelopes that hold those prices, one for each key in each auction.", bidders)
}

func (s scrape) spare(c protocol.Cluster, h node.Health, auctions []node.Auction) {
	s.gauge("without_spare", "Whether one or more of the four nodes is away or faulty.", oneIf(withoutSpare(c, h)))
	failed, own := make([]int, len(c.Members)), c.Digest()
	for _, a := range auctions {
		for _, absent := range a.FailedTrios {
			if a.Cluster == own {
				failed[absent]++
			}
		}
	}
	for absent, count := range failed {
		s.labelled("trio_failed_auctions", "Auctions, finished ones too, in which this node saw a check fail among these three.", "nodes", c.TrioNames(absent), count)
	}
}

func (s scrape) counters(c node.Counters) {
	s.counter("receipts", "Receipts given to bidders.", c.Receipts)
	s.counter("refusals", "Envelopes from bidders that were refused.", c.Refusals)
	s.counter("envelopes_relayed", "Envelopes taken from peers.", c.Relayed)
	s.counter("envelopes_checked", "Envelopes verified.", c.Checked)
	s.counter("attempts", "Attempts at clearing for which all parties met.", c.Attempts)
	s.counter("failed_attempts", "Attempts that failed, or for which the parties did not meet.", c.FailedAttempts)
	s.counter("integrity_failures", "Failed integrity checks.", c.IntegrityFailures)
	s.counter("disk_errors", "Failures of the store.", c.DiskErrors)
	s.counter("listener_outages", "Runs of failures to accept connections.", c.ListenerOutages)
	s.counter("rounds", "Rounds of successful attempts.", c.Rounds)
	s.counter("and_gates", "AND gates of successful attempts.", c.Ands)
	s.counter("sent_bytes", "Bytes sent in successful attempts.", c.BytesSent)
}

func (s scrape) counter(name, help string, value int64) {
	s <- prometheus.MustNewConstMetric(metricDesc(name+"_total", help), prometheus.CounterValue, float64(value))
}

func (s scrape) gauge(name, help string, value int) {
	s <- prometheus.MustNewConstMetric(metricDesc(name, help), prometheus.GaugeValue, float64(value))
}

func (s scrape) labelled(name, help, label, labelValue string, value int) {
	s <- prometheus.MustNewConstMetric(metricDesc(name, help, label), prometheus.GaugeValue, float64(value), labelValue)
}

func metricDesc(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("ddsm_"+name, help, labels, nil)
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
