package setup

import (
	"os"
	"testing"
	"time"

	"github.com/ebitengine/purego"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

const testVariable = "GPUSELECT_TEST_VARIABLE"

func setInC(value string) {
	const overwrite = 1
	setenv := dl.Library(purego.RTLD_DEFAULT).Func("setenv")
	setenv.Call(uintptr(dl.CString(testVariable)), uintptr(dl.CString(value)), overwrite)
}

func TestGoSeesWhatCHasSetAndRemoved(t *testing.T) {
	t.Setenv(testVariable, "old")
	setInC("new")
	FollowEnviron()
	if got := os.Getenv(testVariable); got != "new" {
		t.Errorf("after setenv: %q", got)
	}
	dl.Library(purego.RTLD_DEFAULT).Func("unsetenv").Call(uintptr(dl.CString(testVariable)))
	FollowEnviron()
	if got, isSet := os.LookupEnv(testVariable); isSet {
		t.Errorf("after unsetenv: %q", got)
	}
}

func TestAValueThatIsSetForADriverIsNotFollowed(t *testing.T) {
	t.Setenv(testVariable, "the program's")
	dl.EnvironLock.Lock()
	setInC("the driver's")
	followed := make(chan struct{})
	go func() {
		FollowEnviron()
		close(followed)
	}()
	time.Sleep(50 * time.Millisecond) // which gives it the chance to go wrong
	setInC("the program's")
	dl.EnvironLock.Unlock()
	<-followed
	if got := os.Getenv(testVariable); got != "the program's" {
		t.Errorf("got %q", got)
	}
}
