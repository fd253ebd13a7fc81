#!/bin/sh
# Undoes `gpuselect apply --system` when the package is removed, but not when it
# is upgraded. Nothing here may stop the removal: a launcher that stays behind
# starts its program without gpuselect.
case $1 in
remove | 0) ;; # as dpkg and rpm say it
*) exit 0 ;;
esac

units='gpuselect-apply.path gpuselect-apply.service'
# shellcheck disable=SC2086
if command -v systemctl >/dev/null; then
	[ -z "$DPKG_ROOT" ] && [ -d /run/systemd/system ] && systemctl stop $units
	systemctl --quiet --root="$DPKG_ROOT/" disable $units
	systemctl --quiet --root="$DPKG_ROOT/" --global disable $units
fi
XDG_DATA_DIRS=$DPKG_ROOT/usr/local/share "$DPKG_ROOT/usr/bin/gpuselect" apply --system --undo
exit 0
