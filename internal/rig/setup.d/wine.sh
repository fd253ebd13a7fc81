# Wine, and a prefix from which each test makes its own.
packages=(wine wine64 xvfb gcc-mingw-w64-x86-64-win32 libgl1 libglx-mesa0 libgl1-mesa-dri
	libxcomposite1 libxcursor1 libxfixes3 libxi6 libxinerama1 libxrandr2 libxrender1 libxxf86vm1)

prepare() {
	x86_64-w64-mingw32-gcc -Wall -Werror -o "$cache/launch.exe" internal/rig/testdata/launch.c
	[ ! -d "$cache/wine" ] || return 0
	# The overrides keep Wine from offering downloads and from making menu entries.
	export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
	unset DISPLAY WAYLAND_DISPLAY
	timeout 300 wine wineboot --init >/dev/null 2>&1
	timeout 60 wine winecfg -v win10
	timeout 60 wine reg add 'HKCU\Software\Wine\WineDbg' /v ShowCrashDialog /t REG_DWORD /d 0 /f >/dev/null
	timeout 60 wineserver --wait
	x86_64-w64-mingw32-gcc -shared -Wall -Werror -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" \
		internal/rig/testdata/bcryptprimitives.c -ladvapi32
	chmod -R a+rX "$WINEPREFIX"
	mv "$WINEPREFIX" "$cache/wine"
}
