# QEMU, and Debian's kernel with the modules of the emulated graphics cards.
# The kernel's package is unpacked and never installed.
packages=(qemu-system-x86 busybox-static cpio xz-utils pci.ids strace)

# collect NAME copies a module after those that it needs, numbered in that order.
collect() {
	local path needed
	! compgen -G "$work/new/modules/??-${1//-/_}.ko" >/dev/null || return 0
	path=$(find "$work/deb" -name "${1//[-_]/[-_]}.ko*" -print -quit)
	xz -dcf "$path" >"$work/$1.ko"
	for needed in $(grep -aoP '(?<=\x00depends=)[\w,-]*' "$work/$1.ko" | tr , ' '); do
		collect "$needed"
	done
	mv "$work/$1.ko" "$work/new/modules/$((10 + $(ls "$work/new/modules" | wc -l)))-${1//-/_}.ko"
}

kernel_package() {
	apt-cache depends linux-image-amd64 2>/dev/null | grep -om1 'linux-image-[0-9].*'
}

prepare() {
	[ ! -d "$cache/kernel" ] || return 0
	local module
	kernel_package >/dev/null || as_root apt-get update -qq
	(cd "$work" && apt-get download -qq -o APT::Sandbox::User=root "$(kernel_package)")
	dpkg-deb --extract "$work"/linux-image-*.deb "$work/deb"
	mkdir -p "$work/new/modules"
	mv "$work"/deb/boot/vmlinuz-* "$work/new/vmlinuz"
	for module in virtio_pci virtio-gpu bochs vgem; do
		collect "$module"
	done
	mv "$work/new" "$cache/kernel"
}
