# Debian 13 with Mesa 25, and the same with the Mesa 26 of its backports. The
# packages are unpacked and never installed, and the two trees share their files.
packages=(debian-archive-keyring gcc libc6-dev libdrm-dev libegl-dev libgles-dev libgbm-dev libgl-dev libvulkan-dev
	libwayland-dev libx11-dev util-linux)

mesa=(libegl-mesa0 libglx-mesa0 libgbm1 libgl1-mesa-dri mesa-libgallium mesa-drm-shim mesa-vulkan-drivers)
programs=(base-files dash bash coreutils libegl1 libgles2 libgl1 libopengl0 libwayland-egl1 weston xwayland)
# Apt is told that these are installed. They serve the parts of weston that the
# rig does not use, and the installing of packages.
unneeded='^(libfreerdp|libwinpr|libneatvnc|libaml|libpipewire|libgstreamer|libva|python3|adduser|debconf|dpkg|perl|fonts-|systemd)'

# trixie COMMAND ARG... runs one of apt's commands on lists and a state of its own.
trixie() {
	"$1" -qq -o Dir::State="$work/apt" -o Dir::State::status="$work/apt/status" -o Dir::Cache="$work/apt" \
		-o Dir::Etc::SourceList="$work/apt/sources.list" -o Dir::Etc::SourceParts=/dev/null \
		-o APT::Sandbox::User=root -o APT::Install-Recommends=false "${@:2}"
}

# pretend_installed prints a status file in which the unneeded packages are installed.
pretend_installed() {
	trixie apt-cache dumpavail | awk -v RS= -v unneeded="$unneeded" '
		$2 ~ unneeded && !seen[$2]++ { printf "Package: %s\nStatus: install ok installed\nArchitecture: all\nMulti-Arch: foreign\nVersion: 99:0\n\n", $2 }'
}

# unpack_into DIR APT-ARG... unpacks what apt would install.
unpack_into() {
	local deb
	trixie apt-get install --download-only -y "${@:2}" >/dev/null
	for deb in "$work"/apt/archives/*.deb; do
		[ ! -e "$deb.done" ] || continue
		dpkg-deb --fsys-tarfile "$deb" | tar -x -C "$1" --keep-directory-symlink \
			--exclude=./usr/share/{doc,man,locale,info,icons} --exclude='*/libvulkan_'{intel,intel_hasvk,virtio,gfxstream,asahi}.so \
			--exclude='*/icd.d/'{intel,virtio,gfxstream,asahi}'*'
		touch "$deb.done"
	done
}

unpack_systems() {
	local mirror suite
	apt-get indextargets | grep -q . || as_root apt-get update -qq
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
	mkdir -p "$work"/apt/{lists,archives}/partial "$work"/new/25/usr/{bin,sbin,lib,lib64}
	touch "$work/apt/status"
	for suite in trixie trixie-backports; do
		echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main"
	done >"$work/apt/sources.list"
	trixie apt-get update
	pretend_installed >"$work/apt/pretended"
	mv "$work/apt/pretended" "$work/apt/status"

	unpack_into "$work/new/25" "${programs[@]}" "${mesa[@]}"
	cp -al "$work/new/25" "$work/new/26"
	rm "$work"/new/26/usr/lib/*/libgallium-*.so "$work"/new/26/usr/share/vulkan/icd.d/*
	unpack_into "$work/new/26" "${programs[@]}" "${mesa[@]/%//trixie-backports}" -t trixie-backports
	mv "$work/new" "$cache/mesa"
}

prepare() {
	[ -d "$cache/mesa" ] || unpack_systems
}
