# What starts programs on a desktop, and what `gpuselect apply` must not disturb.
packages=(libglib2.0-bin xdg-utils dex qtxdg-tools shared-mime-info desktop-file-utils file
	kwin-wayland wayland-utils dbus firefox-esr flatpak mpv)
