#!/bin/sh
# Usage: deploy/compose.sh up|down|destroy
# Runs the cluster of compose.yaml. "make up" first builds what it needs.
#
# Each node makes its key in its own volume, and only its card is copied out.
# The organiser's key stays on the host, outside the one folder that is mounted.
set -eu
cd "$(dirname "$0")/.."
export COMPOSE_PROJECT_NAME="${COMPOSE_PROJECT_NAME:-ddsm}" DDSM_STATE="${DDSM_STATE:-./.cluster}"
state=$DDSM_STATE
nodes="alice bob carol dave"
# A cluster that was made with three nodes stays one.
if [ -e "$state/public/cluster.toml" ] && ! grep -q '^name = "dave"' "$state/public/cluster.toml"; then
	nodes="alice bob carol"
fi

compose() {
	if docker compose version >/dev/null 2>&1; then
		docker compose "$@"
	else
		docker-compose "$@"
	fi
}

# make_card NODE sets the node up, unless its volume holds one already.
make_card() {
	card="$(compose ps -a -q "$1"):/data/card.toml"
	if ! docker cp "$card" "$state/cards/$1.toml" 2>/dev/null; then
		compose run --rm -T "$1" init --dir /data --name "$1" \
			--listen /ip4/0.0.0.0/tcp/4001 --announce "/dns4/$1/tcp/4001" >/dev/null
		docker cp "$card" "$state/cards/$1.toml"
	fi
}

up() {
	mkdir -p "$state/cards" "$state/public"
	[ -e "$state/organiser.key" ] || bin/ddsm-bidder keygen --out "$state/organiser.key" >/dev/null
	compose up --no-start $nodes
	for node in $nodes; do
		make_card "$node"
		set -- "$@" "$state/cards/$node.toml"
	done
	organiser=$(bin/ddsm-bidder pubkey --key "$state/organiser.key")
	bin/ddsm-node cluster --engines replicated --organiser "$organiser" --out "$state/public/cluster.toml" "$@" >/dev/null
	chmod -R a+rX "$state/public"
	compose up -d $nodes

	# The same cluster, at the addresses that the host can reach.
	moves=
	for node in $nodes; do
		published=$(compose port "$node" 4001)
		moves="$moves s|/dns4/$node/tcp/4001|/ip4/127.0.0.1/tcp/${published##*:}|;"
	done
	sed "$moves" "$state/public/cluster.toml" >"$state/cluster.toml"
	if ! bin/ddsm-node status --cluster "$state/cluster.toml" --wait 2m; then
		compose logs --tail 10 >&2
		exit 1
	fi

	echo
	for node in $nodes; do
		echo "Board of $node: http://$(compose port "$node" 8080)"
	done
	echo "Cluster file: $state/cluster.toml"
	echo "Organiser's key: $state/organiser.key"
}

destroy() {
	compose down --volumes
	rm -rf "$state/cards" "$state/public" "$state/cluster.toml" "$state/organiser.key"
	rmdir "$state" 2>/dev/null || true
}

case "${1:-}" in
up) up ;;
down) compose down ;;
destroy) destroy ;;
*)
	echo "usage: $0 up|down|destroy" >&2
	exit 2
	;;
esac
