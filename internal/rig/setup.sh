#!/usr/bin/env bash
# Installs the test rig: Debian packages, and the rest into .cache. A step that
# fails is reported and the others go on; the tests that need it then skip.
set -u
cd "$(dirname "$0")/../.." || exit
cache=$PWD/.cache
mkdir -p "$cache"

# Each file in setup.d defines `packages` and, if it has more to do, `prepare`.
steps=(internal/rig/setup.d/*.sh)

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo -n "$@"; fi
}

install_packages() {
	local missing=() name
	for name in "$@"; do
		dpkg-query -W -f '${Status}\n' "$name" 2>/dev/null | grep -q 'ok installed' || missing+=("$name")
	done
	[ ${#missing[@]} = 0 ] && return
	echo "rig: installing ${missing[*]}"
	as_root apt-get update -qq &&
		as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

wanted=()
for step in "${steps[@]}"; do
	packages=()
	. "$step"
	wanted+=("${packages[@]}")
done
install_packages "${wanted[@]}" || echo "rig: could not install the Debian packages" >&2

for step in "${steps[@]}"; do
	(
		set -eo pipefail
		prepare() { :; }
		. "$step"
		work=$(mktemp -d "$cache/tmp.XXXXXX")
		trap 'rm -rf "$work"' EXIT
		prepare
	)
	# Not `( … ) ||`, which would switch `set -e` off inside.
	[ $? = 0 ] || echo "rig: could not set up $(basename "$step" .sh)" >&2
done
