package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// underSystemd boots systemd with next to no units, for the system and for a
// user, and changes what the path units watch.
const underSystemd = `
mkdir -p /etc/gpuselect /usr/share/applications /usr/bin /usr/lib/systemd /etc/systemd/system /etc/systemd/user /run /tmp /home/ann
ln -s /bin/gpuselect /bin/sleep /usr/bin
cp -r UNITS/* /usr/lib/systemd && chmod 644 /usr/lib/systemd/*/gpuselect-*
printf 'root:x:0:0::/:/bin/sh\nann:x:1000:1000::/home/ann:/bin/sh\n' >/etc/passwd
: >/etc/os-release
for unit in system/sysinit system/basic system/paths user/basic user/paths; do echo '[Unit]' >/etc/systemd/$unit.target; done
for unit in system/multi-user user/default; do printf '[Unit]\nWants=paths.target\n' >/etc/systemd/$unit.target; done
systemctl --root=/ --quiet enable gpuselect-apply.path
systemctl --root=/ --quiet --global enable gpuselect-apply.path
mount -t tmpfs tmpfs /run
mount -t cgroup2 cgroup2 /sys/fs/cgroup
mkdir -p /run/systemd/system /run/ann /sys/fs/cgroup/ann /sys/fs/cgroup/machine
chown -R ann /home/ann /run/ann /sys/fs/cgroup/ann

program() { echo '#!/bin/sh' >/usr/bin/$1; chmod 755 /usr/bin/$1; }
install() {
	program $2
	mkdir -p $1
	printf '[Desktop Entry]\nType=Application\nName=%s\nExec=/usr/bin/%s\nMimeType=model/stl;\n' $3 $2 >$1/$2.desktop
}
# await WHAT TEST waits for the test to hold in both scopes.
await() {
	for dir in /usr/local/share/applications /home/ann/.local/share/applications; do
		for i in $(seq 60); do (cd $dir && eval "$2") 2>/dev/null && continue 2; sleep 1; done
		echo "not $1 in $dir"; cat /tmp/log; exit
	done
	echo $1
	while ps | grep -q '[s]leep 2\|[g]puselect apply'; do sleep 1; done
	sleep 1
}
echo 'rules: [{when: {app: [cad, game, tool]}, power: high}]' >/etc/gpuselect/policy.yaml
install /usr/share/applications cad Old
printf '[MIME Cache]\nmodel/stl=cad.desktop;\n' | tee /tmp/cache >/usr/share/applications/mimeinfo.cache
sh -c 'echo $$ >/sys/fs/cgroup/machine/cgroup.procs; container=test exec unshare -mpf --mount-proc /lib/systemd/systemd --unit=multi-user.target' >/tmp/log 2>&1 </dev/null &
sh -c 'echo $$ >/sys/fs/cgroup/ann/cgroup.procs; exec su ann -c "XDG_RUNTIME_DIR=/run/ann exec /lib/systemd/systemd --user"' >>/tmp/log 2>&1 </dev/null &

await started 'test -e cad.desktop'
install /var/lib/snapd/desktop/applications game Game
await installed 'test -e game.desktop'
install /usr/share/applications cad New
await upgraded 'grep -q New cad.desktop'
rm /var/lib/snapd/desktop/applications/game.desktop
await removed '! test -e game.desktop'
program tool
await typed 'test -x ../../bin/tool'
# As update-desktop-database does.
for dir in /usr/local/share/applications /home/ann/.local/share/applications; do
	cp /tmp/cache $dir/new; mv $dir/new $dir/mimeinfo.cache
done
await ordered 'grep -q gpuselect mimeinfo.cache'
install /usr/share/applications player Player
await idle true
mkdir /etc/gpuselect/policy.d
echo 'rules: [{when: {app: player}, power: low}]' >/etc/gpuselect/policy.d/player.yaml
await policy 'test -e player.desktop'
sleep 5
for i in 1 2 3 4; do ps | grep '[s]leep 2'; sleep 1; done
echo rest
`

func TestThePathUnitsFollowChanges(t *testing.T) {
	rig.Slow(t, "it boots a kernel and systemd")
	files := []string{rig.File(t, "/lib/systemd/systemd"), rig.File(t, "/bin/systemctl")}
	libraries := output(t, exec.CommandContext(t.Context(), rig.Tool(t, "ldd"), files...))
	for _, library := range regexp.MustCompile(`=> (/\S+)`).FindAllStringSubmatch(libraries, -1) {
		files = append(files, library[1])
	}
	folder := filepath.Join(rig.Root(), "packaging/systemd")
	units, _ := filepath.Glob(folder + "/*/*") // the pattern is valid
	got := rig.QEMU(t, nil, rig.Build(t, "linux", "./cmd/gpuselect"), strings.Replace(underSystemd, "UNITS", "'"+folder+"'", 1), append(files, units...)...)
	if diff := cmp.Diff("started\ninstalled\nupgraded\nremoved\ntyped\nordered\nidle\npolicy\nrest\n", got); diff != "" {
		t.Error(diff)
	}
}
