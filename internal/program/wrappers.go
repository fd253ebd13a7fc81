package program

import (
	"slices"
	"strings"
)

// A wrapper is a program that starts the one named among its arguments. Its
// lists are words with spaces between them.
type wrapper struct {
	names string
	// verb must be its first operand.
	verb string
	// valued options take the next argument, and opaque ones hide the program.
	valued, opaque string
	// plain lists the options that take no value, if it has too many that do to
	// list them all. Any other option then hides the program.
	plain string
	// operands come before the program.
	operands int
	// dashes says that its arguments end at a "--". One that permutes needs none.
	dashes bool
	// permutes says that it takes options from behind the program too.
	permutes bool
	// assigns says that NAME=value before the program sets a variable.
	assigns bool
	// sets and unsets are its options that take a variable, and env is what it always sets.
	sets, unsets, env string
	// forgets and keeps are its options that switch the trait Forgetful on and off, and
	// blinds are those that give the trait NoGPU. One may be listed with "=" and a value.
	forgets, keeps, blinds string
	// device is its option that sets the variable deviceVariable.
	device, deviceVariable string
	traits                 Traits
}

var wrappers = [...]wrapper{
	{
		names: "env", valued: "-u --unset -C --chdir -a --argv0", opaque: "-S --split-string",
		assigns: true, unsets: "-u --unset", forgets: "- -i --ignore-environment",
	},
	{names: "nice", valued: "-n --adjustment"},
	{names: "ionice", valued: "-c --class -n --classdata", opaque: "-p --pid -P --pgid -u --uid"},
	{names: "taskset chrt", opaque: "-p --pid", operands: 1},
	{names: "timeout", valued: "-k --kill-after -s --signal", operands: 1},
	{names: "time", valued: "-f --format -o --output"},
	{names: "stdbuf", valued: "-i -o -e"},
	{names: "nohup setsid dbus-launch"},
	{names: "dbus-run-session", valued: "--config-file --dbus-daemon"},
	{names: "systemd-inhibit", valued: "--what --who --why --mode"},
	{names: "systemd-cat", valued: "-t --identifier -p --priority"},
	{names: "uwsm", verb: "app", valued: "-s -t -a -u -d -S -p", forgets: "-t=service"},
	{names: "uwsm-app app2unit", valued: "-s -t -a -u -d -S -p", forgets: "-t=service"},
	{names: "firejail", sets: "--env", unsets: "--rmenv", blinds: "--no3d --x11=xvfb --x11=xephyr --x11=xpra"},

	// These start the program with another environment than their own.
	{
		names: "sudo", valued: "-u --user -g --group -p --prompt -C -D --chdir -R -r -T -t", opaque: "-e --edit -l --list",
		assigns: true, keeps: "-E --preserve-env", env: "LD_LIBRARY_PATH", traits: Forgetful,
	},
	{names: "doas pkexec run0", valued: "-u --user -g --group -C -D --chdir", traits: Forgetful},
	{
		names: "systemd-run", valued: "-u --unit -p --property -E --setenv --slice --description --uid --gid --nice",
		sets: "-E --setenv", keeps: "--scope", traits: Forgetful,
	},

	{
		names: "flatpak", verb: "run", sets: "--env", unsets: "--unset-env", forgets: "--clear-env",
		blinds: "--nodevice=dri --sandbox", traits: Sandboxed,
	},
	{names: "snap", verb: "run", traits: Sandboxed | Snap},

	{names: "cage", valued: "-m", permutes: true, traits: OnWayland},
	{names: "gamescope", valued: gamescopeValued, plain: gamescopePlain, dashes: true, permutes: true, traits: OnX11},
	{
		names: "xvfb-run", traits: OnXvfb,
		valued: "-e --error-file -f --auth-file -n --server-num -p --xauth-protocol -s --server-args -w --wait",
	},

	{names: "gamemoderun mangohud game-performance obs-gamecapture steam-run"},
	{names: "powerprofilesctl", verb: "launch", valued: "-p --profile -r --reason -i --appid"},
	{names: "wine wine64 wine-stable wine-development", traits: Wine},
	{names: "umu-run", opaque: "--config", traits: Sandboxed | Wine},

	// Steam's %command%, from the outside in.
	{names: "steam-launch-wrapper reaper", dashes: true},
	{names: "_v2-entry-point scout-on-soldier-entry-point-v2", dashes: true, traits: Sandboxed},
	{names: "proton", operands: 1, traits: Wine},

	{
		names: "prime-run nvidia-offload",
		env:   "__NV_PRIME_RENDER_OFFLOAD=1 __GLX_VENDOR_LIBRARY_NAME=nvidia __VK_LAYER_NV_optimus=NVIDIA_only",
	},
	{names: "optirun primusrun pvkrun", valued: "-b --bridge -c --vgl-compress", traits: Choosing},
	{names: "switcherooctl", verb: "launch", valued: "-g --gpu", traits: Choosing},
	{
		names: "vglrun", valued: "-c -cl -d -fps -gamma -ld -ms -np -p -q -samp -st",
		device: "-d", deviceVariable: "VGL_DISPLAY", traits: VirtualGL,
	},
}

const gamescopePlain = "-f -b -e -g --fullscreen --borderless --steam --grab --force-grab-cursor --adaptive-sync " +
	"--hdr-enabled --mangoapp --rt --expose-wayland --immediate-flips"

const gamescopeValued = "-s -W -H -w -h -r -o -m -S -F -O -T -C -R --output-width --output-height --nested-width " +
	"--nested-height --nested-refresh --nested-unfocused-refresh --max-scale --scaler --filter --sharpness " +
	"--fsr-sharpness --prefer-output --prefer-vk-device --backend --framerate-limit --xwayland-count " +
	"--display-index --force-orientation --cursor --hide-cursor-delay --hdr-sdr-content-nits"

// shells are unwrapped if they are given one plain command with -c.
const shells = "sh bash dash zsh ksh"

// IsWrapper reports whether a program of this name is known to start the one
// that its arguments name.
func IsWrapper(name string) bool { return among(shells, name) || wrapperNamed(name) != nil }

func wrapperNamed(name string) *wrapper {
	i := slices.IndexFunc(wrappers[:], func(w wrapper) bool { return among(w.names, name) })
	if i < 0 {
		return nil
	}
	return &wrappers[i]
}

func among(list, word string) bool {
	for w := range strings.FieldsSeq(list) {
		if w == word {
			return true
		}
	}
	return false
}
