# Real programs for `gpuselect run` to steer, shells to read `gpuselect env`,
# and the tools that check the packages, desktop entries and the kiosk guide.
packages=(chromium libsdl2-2.0-0 vulkan-tools fish bsdutils util-linux git rpm zip systemd desktop-file-utils libglib2.0-bin)
# A sandbox, and a server for VNC.
packages+=(flatpak tigervnc-standalone-server)
