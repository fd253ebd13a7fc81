package program_test

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/program"
)

func TestAShellThatOnlyStartsAProgramIsAWrapper(t *testing.T) {
	for _, tc := range []struct{ script, word, env string }{
		{`blender`, "blender", ""},
		{`exec "/opt/my apps/blender" "$@" >log 2>&1`, "/opt/my apps/blender", ""},
		{`cd $HOME/game && A=1 B='x y' ./game;`, "./game", "A=1 B=x y"},
		{"sleep 5\nexport A=1 B; unset C; env D=2 game", "game", "A=1 C D=2"},
		{`nice sh -c game`, "sh", ""},

		{`setup; game`, "sh", ""},
		{`game | tee log`, "sh", ""},
		{`game &`, "sh", ""},
		{`game || true`, "sh", ""},
		{`$(which game)`, "sh", ""},
		{`exec "$0" "$@"`, "sh", ""},
		{`exec -a name game`, "sh", ""},
		{`game # a comment`, "sh", ""},
		{`game 'unclosed`, "sh", ""},
		{`exit 42`, "sh", ""},
		{``, "sh", ""},
	} {
		c := program.Parse([]string{"sh", "-ec", tc.script, "name", "argument"})
		if env := strings.Join(c.Env, " "); c.Word() != tc.word || env != tc.env {
			t.Errorf("%s: the program is %q, with %q", tc.script, c.Word(), env)
		}
	}
}

func TestAScriptPassesItsParametersOn(t *testing.T) {
	c := program.Parse([]string{"sh", "-c", `chromium --kiosk "$@"`, "sh", "--disable-gpu"})
	if got := strings.Join(c.Switches(), " "); got != "--kiosk --disable-gpu" {
		t.Errorf("got %s", got)
	}
}

func TestWhatIsAddedToAScriptStaysText(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no sh")
	}
	const hostile = `it's $(id) "; *`
	for _, tc := range []struct {
		script           string
		added, variables []string
		want             string
	}{
		{`cd / && /usr/bin/printf '[%s]' "$@" ; `, []string{hostile}, nil, "[first][" + hostile + "]"},
		{`A=1 exec printenv A`, []string{"B"}, []string{"B=" + hostile}, "1\n" + hostile + "\n"},
	} {
		line := program.Parse([]string{"nice", "sh", "-c", tc.script, "sh", "first"}).With(tc.added, tc.variables)
		out, err := exec.CommandContext(t.Context(), line[0], line[1:]...).Output()
		if err != nil || string(out) != tc.want {
			t.Errorf("%q printed %q: %v", line, out, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("sh\x00-c\x00cd a && B=1 exec env -u C gamescope -f -- 'x y' -- z")
	f.Add("sudo\x00-Eu\x00a\x00cage\x00flatpak\x00run\x00--env=A=1\x00b")
	f.Fuzz(func(t *testing.T, line string) {
		args := strings.Split(line, "\x00")
		c := program.Parse(args)
		if same := c.With(nil, nil); strings.Join(same, "\x00") != line {
			t.Errorf("%q became %q", args, same)
		}
		changed := strings.Join(c.With([]string{"--added"}, []string{"ADDED=1"}), " ")
		if !strings.Contains(changed, "--added") || !strings.Contains(changed, "ADDED=1") {
			t.Errorf("%q became %s", args, changed)
		}
	})
}
