#!/bin/sh
# Usage: deploy/build.sh FOLDER
# Builds the three programs, static and stamped with $VERSION, for $GOOS and $GOARCH.
set -eu
: "${GO:=go}" "${VERSION:=devel}"
folder=$1
suffix=$($GO env GOEXE)

# The tag leaves out the PDF, SVG and TeX writers of gonum/plot, since the charts are PNG.
build() {
	CGO_ENABLED=0 $GO build -tags minimal -trimpath -ldflags "-s -w -X auctioneer/internal/ui/cli.version=$VERSION" \
		-o "$folder/$1$suffix" "$2"
	chmod 755 "$folder/$1$suffix"
}

build ddsm-node ./cmd/node
build ddsm-bidder ./cmd/bidder
build ddsm ./cmd/ddsm
