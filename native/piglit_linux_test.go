package native

import (
	"regexp"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

func verdict(r result) string {
	if found := regexp.MustCompile(`PIGLIT: \{"result": "(\w+)"`).FindStringSubmatch(r.stdout); found != nil {
		return found[1]
	}
	return "crash"
}

// Most of piglit's EGL tests need desktop OpenGL or ES 1, so Mesa is here too.
func TestDropInLosesNoneOfPiglitsEGLTests(t *testing.T) {
	piglit := rig.Cached(t, "piglit")
	// Both sides get the same backend, since the backends differ in what they offer.
	for _, tc := range []struct{ name, angle, backend, policy string }{
		{"27708 on Vulkan", rig.ANGLE(t), "vulkan", ""},
		{"24078 on Vulkan", rig.OldANGLE(t), "vulkan", ""},
		{"Mesa", "", "", "rules: [{gpu: {kind: software}}]"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			t.Parallel()
			m := newMachine(t, nvidia)
			m.env = append(m.env, rig.Xvfb(t), "PIGLIT_PLATFORM=x11_egl")
			alone := []string{"LD_LIBRARY_PATH=" + piglit + "/lib"}
			if tc.angle != "" {
				alone = []string{rig.Alone(t, tc.angle) + ":" + piglit + "/lib", "ANGLE_DEFAULT_PLATFORM=" + tc.backend}
			} else {
				// piglit keeps pointers into Mesa's driver across eglTerminate, which unloads
				// it. Beside a Go runtime it may not come back at the same address.
				m.env = append(m.env, "LD_PRELOAD="+rig.File(t, "/usr/lib/x86_64-linux-gnu/dri/swrast_dri.so"))
			}
			profile := m.run(t, nil, "zcat", piglit+"/tests/opengl.xml.gz").stdout
			counts := map[string]int{}
			for _, command := range regexp.MustCompile(`name="command" value="\[('egl[^]]*)`).FindAllStringSubmatch(profile, -1) {
				args := append(strings.Fields(strings.NewReplacer("'", "", ",", "").Replace(command[1])), "-auto")
				name := args[0]
				if name == "egl_khr_fence_sync" && tc.angle == "" {
					continue // on Mesa alone it crashes every other time
				}
				args[0] = piglit + "/bin/" + strings.Replace(name, "_Content", "_content", 1) // the profile's misprint
				through := m.runEGL(t, tc.angle, tc.policy, args...)
				before, after := verdict(m.run(t, alone, args...)), verdict(through)
				counts[before+" to "+after]++
				if after != "pass" && (before == "pass" || name == "egl_ext_device_enumeration") || after == "crash" && before != after {
					t.Errorf("%s: %s alone, but %v", command[1], before, through)
				}
			}
			t.Log(counts)
			if counts["pass to pass"] == 0 {
				t.Error("the tests did not run")
			}
		})
	}
}
