package usage

import (
	"cmp"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
)

// A Process is a process that has a GPU open.
type Process struct {
	PID int
	// App is the program's name. User is the account's, or else its number.
	App, User string
	// Uses is keyed by the GPU's ID.
	Uses map[string]Use

	// Args and Environ are what it started with. They may hold secrets.
	Args, Environ []string

	// These may come from the environment, and so are for matching only.
	aliases []string
	account string
	// wantsPower says that its desktop entry has asked for the fastest GPU.
	wantsPower bool

	// computes says that it has ROCm's device open.
	computes bool

	started uint64 // in ticks since the boot
	// isSeatManager says that it opens or keeps device nodes on behalf of a compositor, as logind does.
	isSeatManager bool
}

// Request returns what its launcher would ask the policy.
func (p *Process) Request() policy.Request {
	req := policy.Request{App: p.App, Aliases: p.aliases, User: p.account}
	if p.wantsPower {
		req.Power = policy.PowerHigh
	}
	return req
}

// A processTable reads processes, each only once.
type processTable struct {
	proc     string
	entries  map[int]*procEntry
	accounts map[string]string
}

// A procEntry is what proc says of one process.
type procEntry struct {
	pid, parent int
	started     uint64
	comm, exe   string
	args        []string
}

func newProcessTable(root string) *processTable {
	return &processTable{filepath.Join(root, "proc"), map[int]*procEntry{}, map[string]string{}}
}

func (t *processTable) dir(pid int) string { return t.proc + "/" + strconv.Itoa(pid) }

func (t *processTable) entry(pid int) *procEntry {
	if e := t.entries[pid]; e != nil {
		return e
	}
	dir := t.dir(pid)
	exe, _ := os.Readlink(dir + "/exe") // another user's is not shown
	e := &procEntry{
		pid:  pid,
		comm: strings.TrimSuffix(readText(dir, "comm"), "\n"),
		exe:  strings.TrimSuffix(exe, " (deleted)"), // after an upgrade
		args: strings.Split(strings.TrimRight(readText(dir, "cmdline"), "\x00"), "\x00"),
	}
	// The name in brackets may hold anything. After it come the fields from the third on.
	stat := readText(dir, "stat")
	const parentField, startField = 4 - 3, 22 - 3 // proc_pid_stat(5) numbers them 4 and 22
	if fields := strings.Fields(stat[strings.LastIndex(stat, ")")+1:]); len(fields) > startField {
		e.parent, _ = strconv.Atoi(fields[parentField])
		e.started, _ = strconv.ParseUint(fields[startField], 10, 64)
	}
	t.entries[pid] = e
	return e
}

var seatManagers = []string{"systemd", "systemd-logind", "elogind", "elogind-daemon", "seatd"}

func (t *processTable) identify(pid int) (*Process, error) {
	dir, e := t.dir(pid), t.entry(pid)
	environ := environment(readText(dir, "environ"))
	names := t.names(e, environ)
	uid := field(readText(dir, "status"), "Uid")
	if _, err := os.Stat(dir); err != nil { // what was read is incomplete
		return nil, err
	}
	account := t.account(uid)
	return &Process{
		PID: pid, App: names[0], User: cmp.Or(account, uid), Uses: map[string]Use{},
		Args: e.args, Environ: strings.FieldsFunc(string(environ), func(r rune) bool { return r == 0 }),
		// For an account that only NSS knows, `run` too goes by the variable.
		aliases: names[1:], account: cmp.Or(account, environ.get("USER"), uid),
		wantsPower: environ.get("GPUSELECT_POWER") == "high",
		started:    e.started, isSeatManager: slices.Contains(seatManagers, e.comm),
	}, nil
}

// account returns the name of a user ID, or "".
func (t *processTable) account(uid string) string {
	name, known := t.accounts[uid]
	if !known {
		if u, err := user.LookupId(uid); err == nil {
			name = u.Username
		}
		t.accounts[uid] = name
	}
	return name
}

// An environment is the variables that a process started with.
type environment string

func (e environment) get(name string) string {
	_, rest, _ := strings.Cut("\x00"+string(e), "\x00"+name+"=")
	value, _, _ := strings.Cut(rest, "\x00")
	return value
}
