package rig

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// guestInit runs the script with its output on the second serial port, which
// the kernel's messages do not reach.
const guestInit = `#!/bin/busybox sh
/bin/busybox --install -s /bin
export PATH=/bin
mkdir -p /proc /sys /dev
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
hostname guest
load_drivers() { for module in /modules/*.ko; do insmod "$module"; done; }
(stty raw; . /script) </dev/ttyS1 >/dev/ttyS1 2>&1
poweroff -f
`

// QEMU boots Debian's kernel on a machine with the devices, such as
// "virtio-gpu-pci,addr=3", and returns what a shell script printed there. The
// guest has busybox, pci.ids and the program in its PATH. It has no graphics
// driver until the script calls load_drivers, which loads those for virtio,
// VGA and vgem. It also has each of more files, at the path that it has here.
func QEMU(tb testing.TB, devices []string, program, script string, more ...string) string {
	tb.Helper()
	Slow(tb, "it boots a kernel")
	kernel, qemu := Cached(tb, "kernel"), Tool(tb, "qemu-system-x86_64")
	work := shortTempDir(tb)
	root := filepath.Join(work, "root")
	writeGuest(tb, root, kernel, program, script, more)

	ctx, cancel := context.WithTimeout(tb.Context(), 4*time.Minute)
	defer cancel()
	run := func(dir, name string, args ...string) {
		tb.Helper()
		cmd := exec.CommandContext(ctx, name, args...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil || strings.Contains(string(out), "Kernel panic") {
			tb.Fatalf("%s: %v\n%s", name, err, out)
		}
	}
	run(root, "sh", "-c", `chmod -R a+rX . && find . | "$0" --quiet -o -H newc -R 0:0 >../initrd`, Tool(tb, "cpio"))
	args := strings.Fields("-nodefaults -no-user-config -no-reboot -display none -accel tcg -m 512")
	args = append(args, "-serial", "stdio", "-serial", "file:output")
	args = append(args, "-kernel", filepath.Join(kernel, "vmlinuz"), "-initrd", "initrd")
	args = append(args, "-append", "console=ttyS0 quiet panic=-1 no_timer_check cryptomgr.notests")
	for _, device := range devices {
		args = append(args, "-device", device)
	}
	run(work, qemu, args...)
	output, err := os.ReadFile(filepath.Join(work, "output"))
	check(tb, err)
	return string(output)
}

// writeGuest fills root with the files of the guest's initial RAM disk.
func writeGuest(tb testing.TB, root, kernel, program, script string, more []string) {
	tb.Helper()
	files := map[string]string{
		"bin/busybox":                   Tool(tb, "busybox"),
		"bin/" + filepath.Base(program): program,
	}
	// purego makes a program dynamic even without cgo.
	for _, path := range []string{
		"/lib64/ld-linux-x86-64.so.2", "/lib/x86_64-linux-gnu/libc.so.6", "/lib/x86_64-linux-gnu/libdl.so.2",
		"/lib/x86_64-linux-gnu/libpthread.so.0", "/usr/share/misc/pci.ids",
	} {
		files[path] = File(tb, path)
	}
	for _, path := range more {
		files[path] = File(tb, path)
	}
	modules, _ := filepath.Glob(filepath.Join(kernel, "modules", "*.ko")) // the pattern is sound
	for _, module := range modules {
		files["modules/"+filepath.Base(module)] = module
	}
	write := func(name string, data []byte) {
		tb.Helper()
		check(tb, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o755))
		check(tb, os.WriteFile(filepath.Join(root, name), data, 0o755))
	}
	for name, source := range files {
		data, err := os.ReadFile(source)
		check(tb, err)
		write(name, data)
	}
	write("init", []byte(guestInit))
	write("script", []byte(script))
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
