#!/usr/bin/env bash
# notices.sh OS ARCH prints the licences and notices of all that a target's files
# have linked in or carry along. It fails if a module has none.
set -euo pipefail
cd "$(dirname "$0")/.."
os=$1 arch=$2

section() {
	printf '\n%s\n%s\n\n' "$1" '========================================================================'
	cat "$2"
}

# notices_in DIR lists the notices that lie in a folder.
notices_in() {
	find "$1" -maxdepth 1 -type f -regextype posix-extended \
		-iregex '.*/(licen[cs]e|copying|notice|patents)([-._][^/]*)?' ! -name '*.go'
}

# Each line has a module with its version, its folder, and the folder of a package that is linked in.
linked() {
	local format='{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}{{"\t"}}{{.Dir}}{{"\t"}}{{$.Dir}}{{end}}{{end}}'
	GOOS=$os GOARCH=$arch CGO_ENABLED=0 go list -deps -f "$format" ./cmd/gpuselect ./native/internal/...
}

echo "This build of gpuselect contains the following works of others, under their own terms."
section "Go $(go env GOVERSION): the runtime and the standard library" "${GO_NOTICE:-$(go env GOROOT)/LICENSE}"

# A package may have a notice of its own, besides its module's.
linked | while IFS=$'\t' read -r module root dir; do
	[ -n "$(notices_in "$root")" ] || { echo "notices.sh: $module has no licence" >&2 && exit 1; }
	while [ "${#dir}" -ge "${#root}" ]; do
		notices_in "$dir" | while read -r file; do printf '%s: %s\t%s\n' "$module" "${file#"$root"/}" "$file"; done
		dir=${dir%/*}
	done
done | LC_ALL=C sort -u | while IFS=$'\t' read -r title file; do
	section "$title" "$file"
done

if [ "$os/$arch" = windows/amd64 ]; then
	section "MinGW-w64: the C runtime and winpthreads" "${MINGW_NOTICE:-/usr/share/doc/mingw-w64-common/copyright}"
	section "The Khronos headers in include/khronos" "${KHRONOS_NOTICE:-/usr/share/doc/libegl-dev/copyright}"
	section "The Apache License 2.0, which some of those headers name" "${APACHE_NOTICE:-/usr/share/common-licenses/Apache-2.0}"
fi
