# Programs that must not be able to tell that the drop-in is there, and the judge of the packages.
packages=(firefox-esr python3-opengl libgtk-4-dev libgl-dev libx11-dev libgbm-dev libwayland-dev)
packages+=(lintian zip unzip binutils)
