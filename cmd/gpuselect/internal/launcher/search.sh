next() {
	IFS=: found=
	set -f
	for folder in $PATH; do
		file=${folder:-.}/$1 line=
		[ -f "$file" ] && [ -x "$file" ] || continue
		{ read -r line && read -r line; } 2>/dev/null <"$file"
		case $line in '# gpuselect launcher'*) continue ;; esac
		found=$file
		# One that was passed before is a wrapper, which has come back here.
		case $GPUSELECT_PASSED: in *":$file:"*) ;; *) break ;; esac
	done
	printf %s "$found"
}
GPUSELECT_PASSED=$GPUSELECT_PASSED:$(next NAME)
export GPUSELECT_PASSED
if [ -z "${GPUSELECT_PASSED##*:}" ] || [ ${#GPUSELECT_PASSED} -gt 2048 ]; then
	echo "$0: this launcher's program is not installed" >&2
	exit 127
fi
exec "${GPUSELECT_PASSED##*:}" "$@"
