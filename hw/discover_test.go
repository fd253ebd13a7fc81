package hw_test

import (
	"bytes"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/hw"
)

func TestDiscoverDescribesThisMachine(t *testing.T) {
	m, err := hw.Discover()
	if err != nil {
		t.Fatal(err)
	}
	if string(m.Host.OS) != runtime.GOOS || m.Host.Arch != runtime.GOARCH || m.Host.Name == "" {
		t.Errorf("host is %+v", m.Host)
	}
	checkRoundTrip(t, m)
}

// checkRoundTrip checks that m's snapshot reads back as m, and returns it.
func checkRoundTrip(t *testing.T, m *hw.Machine) []byte {
	t.Helper()
	var snapshot bytes.Buffer
	if err := m.WriteSnapshot(&snapshot); err != nil {
		t.Fatal(err)
	}
	again, err := hw.ParseSnapshot("snapshot", snapshot.Bytes())
	if err != nil {
		t.Fatalf("%v\n%s", err, &snapshot)
	}
	if diff := cmp.Diff(m, again); diff != "" {
		t.Errorf("the snapshot reads back differently (-written +read):\n%s", diff)
	}
	return snapshot.Bytes()
}
