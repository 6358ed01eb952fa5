#!/bin/sh
# Usage: deploy/dist.sh FOLDER OS/ARCH...
# Writes an archive for each platform into FOLDER, and their SHA256SUMS.
set -eu
umask 022
: "${GO:=go}" "${VERSION:=devel}"
mkdir -p "$1"
out=$(cd "$1" && pwd)
shift
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
trap 'exit 1' INT TERM

# The licences of the libraries ask to be passed on with the programs.
notices() {
	modules=$(CGO_ENABLED=0 $GO list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/...)
	printf '%s\n' "Go $($GO env GOROOT)" "$modules" | sort -u | while read -r module dir; do
		for file in "$dir"/LICEN[CS]E* "$dir"/COPYING* "$dir"/NOTICE*; do
			if [ -f "$file" ]; then
				printf '\n===== %s: %s =====\n\n' "$module" "${file##*/}"
				cat "$file"
			fi
		done
	done
}

# An archive has programs and no source, so its README starts in another way.
readme() {
	sed '/^<!-- In an archive/,$d' README.md
	cat deploy/archive-start.md
	sed -n '/^## Use it$/,$p' README.md
}

for platform; do
	export GOOS="${platform%/*}" GOARCH="${platform#*/}"
	name=ddsm-$VERSION-$GOOS-$GOARCH
	echo "Building $name" >&2
	deploy/build.sh "$stage/$name"
	cp -R docs configs "$stage/$name"
	readme >"$stage/$name/README.md"
	mkdir "$stage/$name/deploy"
	cp deploy/ddsm-node.service deploy/alerts.yml "$stage/$name/deploy"
	notices >"$stage/$name/THIRD-PARTY.txt"
	if [ "$GOOS" = windows ]; then
		(cd "$stage" && zip -qrX "$name.zip" "$name")
	elif tar --version | grep -q GNU; then
		tar -C "$stage" --owner 0 --group 0 --numeric-owner -czf "$stage/$name.tar.gz" "$name"
	else
		tar -C "$stage" --uid 0 --gid 0 --numeric-owner -czf "$stage/$name.tar.gz" "$name"
	fi
	rm -r "${stage:?}/$name"
done

cd "$stage"
if command -v sha256sum >/dev/null; then
	sha256sum ddsm-* >SHA256SUMS
else
	shasum -a 256 ddsm-* >SHA256SUMS
fi
cat SHA256SUMS
mv ddsm-* SHA256SUMS "$out"
