# Alerts for Prometheus. Name this file under rule_files, and scrape the /metrics of
# your own node in a job called ddsm.
groups:
  - name: ddsm
    rules:
      - alert: DDSMAuctionOverdue
        expr: ddsm_auction_wait_seconds > 600
        annotations:
          summary: A closed auction has had no outcome for ten minutes. Run ddsm-node status to see why.
      - alert: DDSMAuctionHalted
        expr: ddsm_auctions_halted > 0
        annotations:
          summary: An auction is halted. Read the log and talk to the other operators. Do not run recover.
      - alert: DDSMTrioFailed
        expr: delta(ddsm_trio_failed_auctions[1d]) > 0
        annotations:
          summary: "A check failed among {{ $labels.nodes }}. Another three finish the auction. Compare logs with all other operators."
      - alert: DDSMWithoutSpare
        expr: ddsm_without_spare == 1
        for: 5m
        annotations:
          summary: The cluster is running without its spare node, so a second fault would stop it. Run ddsm-node status to see which is away or faulty.
      - alert: DDSMNoQuorum
        expr: ddsm_no_quorum == 1
        for: 1m
        annotations:
          summary: The node reaches too few sound peers for a majority. Check its own network, then ask the other operators. Do not run recover.
      - alert: DDSMNodeFaulty
        expr: ddsm_faulty == 1
        for: 1m
        annotations:
          summary: The node's disk, folder or listener has a fault. /healthz names it. Read the log before you stop the node.
      - alert: DDSMDiskErrors
        expr: increase(ddsm_disk_errors_total[15m]) > 0
        annotations:
          summary: A write failed, or stored data was damaged. Check the disk.
      - alert: DDSMListenerOutage
        expr: increase(ddsm_listener_outages_total[15m]) > 0
        annotations:
          summary: The node failed to accept connections. Check its limit on open files.
      - alert: DDSMNoKey
        expr: ddsm_has_key == 0
        for: 10m
        annotations:
          summary: The node holds no share of the cluster's key. Run ddsm-node status to see why.
      - alert: DDSMPeerDown
        expr: ddsm_node_up == 0
        for: 5m
        annotations:
          summary: "{{ $labels.node }} does not answer. Tell its operator."
      - alert: DDSMPeerFaulty
        expr: ddsm_node_faulty == 1 unless on (instance) ddsm_faulty == 1
        for: 5m
        annotations:
          summary: "{{ $labels.node }} says that it has a fault. Tell its operator, and change nothing on your own node."
      - alert: DDSMNodeDown
        expr: up{job="ddsm"} == 0
        for: 2m
        annotations:
          summary: The node is not running, or its metrics cannot be reached. Read its log.
