package usage

import (
	"slices"
	"strconv"
	"strings"
)

// sideEngines lists the drivers whose counters are always on, so that zero means idle. Those
// of panfrost, for example, stand still unless profiling is on. For each driver it gives the
// engines that only copy data or code video, which a program may do on one GPU while it draws
// on another.
var sideEngines = map[string][]string{
	"amdgpu": {"dma", "dec", "enc", "enc_1", "jpeg", "vpe"}, // amdgpu_fdinfo.c
	"i915":   {"copy", "video", "video-enhance"},            // i915_drm_client.c
	"xe":     {"bcs", "vcs", "vecs", "other"},               // xe_drm_client.c
	"v3d":    {"tfu", "cache_clean", "cpu"},                 // v3d_drv.h
	"msm":    {},                                            // msm_gpu.c
}

// answersAsleep reports whether a driver is known to fill in fdinfo without
// waking its GPU. xe resumes it to read a timestamp.
func answersAsleep(driver string) bool { return driver == "amdgpu" || driver == "i915" }

// parseFDInfo reads the keys of the kernel's Documentation/gpu/drm-usage-stats.rst.
func parseFDInfo(text string) (use Use, clientID string) {
	driver, clientID := field(text, "drm-driver"), field(text, "drm-client-id")
	side, zeroMeansIdle := sideEngines[driver]
	// amdgpu leaves out the engines that were never used. The others list all,
	// or none: i915 before Broadwell, for example.
	hasCounters := driver == "amdgpu"
	for line := range strings.Lines(text) {
		key, value, _ := strings.Cut(line, ":")
		engine, ok := strings.CutPrefix(key, "drm-engine-")
		if !ok {
			engine, ok = strings.CutPrefix(key, "drm-cycles-")
		}
		if !ok || strings.HasPrefix(engine, "capacity-") || slices.Contains(side, engine) {
			continue
		}
		busy, err := strconv.ParseUint(firstWord(value), 10, 64)
		if err != nil {
			zeroMeansIdle = false
		} else if busy > 0 {
			return Draws, clientID
		}
		hasCounters = true
	}
	if zeroMeansIdle && hasCounters {
		return Holds, clientID
	}
	return Unknown, clientID
}

// field returns the first word after "key:" in a file of such lines.
func field(text, key string) string {
	for line := range strings.Lines(text) {
		if name, value, _ := strings.Cut(line, ":"); name == key {
			return firstWord(value)
		}
	}
	return ""
}

func firstWord(s string) string {
	for word := range strings.FieldsSeq(s) {
		return word
	}
	return ""
}
