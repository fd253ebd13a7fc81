#!/bin/sh
# Installs the units for a prefix. Usage: install.sh DESTDIR PREFIX
# The user's units go to share/, where systemd looks also under ~/.local.
set -eu
here=$(dirname "$0")
# systemd reads % and backslashes in a command, and then sed reads its own signs.
program=$(printf '%s\n' "$2/bin/gpuselect" | sed 's/%/%%/g; s/[\\"]/\\&/g' | sed 's/[\\&|]/\\&/g')
for folder in lib/systemd/system share/systemd/user; do
	mkdir -p "$1$2/$folder"
	for unit in gpuselect-apply.path gpuselect-apply.service; do
		sed "s|^ExecStart=gpuselect|ExecStart=\"$program\"|" "$here/${folder##*/}/$unit" >"$1$2/$folder/$unit"
	done
done
