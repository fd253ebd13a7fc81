#!/usr/bin/env bash
# dist.sh OUT OS/ARCH... builds archives, Linux packages and their checksums
# into OUT. NFPM names the packager; VERSION overrides what git describes.
# MAINTAINER is the packages' contact. It needs GNU tar, zip, readelf, dpkg-deb, and
# the C compilers that native/Makefile names.
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p "$1"
out=$(cd "$1" && pwd)
shift
nfpm=$(cd "$(dirname "$NFPM")" && pwd)/$(basename "$NFPM")

version=$(make -s --no-print-directory -f native/Makefile version)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
umask 022
rm -f "$out"/gpuselect[-_]* "$out/SHA256SUMS"

# Debian wants an address, and the project has none. This domain is reserved, and reaches nobody.
export MAINTAINER=${MAINTAINER:-gpuselect maintainers <maintainers@gpuselect.invalid>}

# glibc_of DIR prints the newest version of glibc that a file below it asks for.
glibc_of() {
	find "$1/bin" "$1/lib" -type f -exec readelf --version-info {} + | grep -o 'GLIBC_[0-9.]*' | cut -d_ -f2 | sort -V | tail -n 1
}

# finish_deb FILE adds what Debian's policy asks for and nfpm cannot write.
finish_deb() {
	local tree=$stage/deb changelog=usr/share/doc/gpuselect/changelog.gz version date
	version=$(dpkg-deb --field "$1" Version)
	[[ $version != *-* ]] || changelog=${changelog%.gz}.Debian.gz # as after a tag, where it seems to have a revision
	date=$(date -u -R -d "@${SOURCE_DATE_EPOCH:-$(date +%s)}")
	dpkg-deb --raw-extract "$1" "$tree"
	echo "libgpuselect 1 gpuselect (>= $version)" >"$tree/DEBIAN/shlibs"
	printf 'gpuselect (%s) unstable; urgency=medium\n\n  * Build of version %s.\n\n -- %s  %s\n' \
		"$version" "$version" "$MAINTAINER" "$date" | gzip -9n >"$tree/$changelog"
	(cd "$tree" && md5sum "$changelog" >>DEBIAN/md5sums)
	dpkg-deb --root-owner-group -Zgzip --build "$tree" "$1" >/dev/null
	rm -r "$tree"
}

# What every target shares.
shared=$stage/shared
mkdir -p "$shared/completions" "$shared/man"
CGO_ENABLED=0 go build -o "$stage/gpuselect" ./cmd/gpuselect
"$stage/gpuselect" schema >"$shared/policy.schema.json"
"$stage/gpuselect" completion bash >"$shared/completions/gpuselect.bash"
"$stage/gpuselect" completion zsh >"$shared/completions/_gpuselect"
"$stage/gpuselect" completion fish >"$shared/completions/gpuselect.fish"
"$stage/gpuselect" completion powershell >"$shared/completions/gpuselect.ps1"
# A test writes the pages, which keeps their generator out of the program.
go test ./cmd/gpuselect -count=1 -run '^TestManPages$' -man "$shared/man" >/dev/null
gzip -9n "$shared"/man/*
cp -R README.md docs packaging/{policy.yaml,systemd} "$shared"
mkdir "$shared/examples"
cp -R examples/{policies,machines,kiosk,expectations.yaml} "$shared/examples"
cp native/example/clear.c "$shared/examples"
chmod -R u=rwX,go=rX "$shared"

for target in "$@"; do
	os=${target%/*} arch=${target#*/}
	name=gpuselect_${version}_${os}_$arch
	cp -R "$shared" "$stage/$name"
	make -s --no-print-directory -f native/Makefile GOOS="$os" GOARCH="$arch" VERSION="$version" STAGE="$stage/$name" WORK="$stage/work/$name"
	packaging/notices.sh "$os" "$arch" >"$stage/$name/NOTICES.txt"
	# An archive is a prefix with the command at its top.
	if [ "$os" = windows ]; then
		mv "$stage/$name/bin/gpuselect.exe" "$stage/$name"
		find "$stage/$name" -type d -empty -delete
		(cd "$stage" && zip -qr "$out/$name.zip" "$name")
	else
		ln -s bin/gpuselect "$stage/$name"
		tar --owner=0 --group=0 --numeric-owner -czf "$out/$name.tar.gz" -C "$stage" "$name"
	fi
	if [ "$os" = linux ]; then
		config=$PWD/packaging/nfpm.yaml
		cp packaging/preremove.sh "$stage"
		find "$stage/$name/lib" -type f -exec chmod 644 {} +
		glibc=$(glibc_of "$stage/$name")
		for packager in deb rpm; do
			(cd "$stage/$name" && ARCH=$arch VERSION=$version GLIBC=$glibc \
				"$nfpm" package --config "$config" --packager $packager --target "$out/" >/dev/null)
		done
		finish_deb "$out"/gpuselect_*_"$arch".deb
	fi
done
cd "$out"
sha256sum gpuselect[-_]* | tee SHA256SUMS
