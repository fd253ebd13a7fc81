package trust

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/gpuselect/gpuselect/config/internal/route"
)

func checkStep(steps []route.Step, i int, r role) error {
	path := steps[i].Path
	facts, err := readFacts(path)
	facts.isFolder = steps[i].Info.IsDir()
	switch {
	case err == nil:
		return facts.check(r)
	case r == onTheWay:
		return nil // an account may pass through folders that it cannot inspect
	}
	return fmt.Errorf("cannot tell who may change %s: %w", path, err)
}

func readFacts(path string) (windowsFacts, error) {
	facts := windowsFacts{path: path}
	user, err := windows.GetCurrentProcessToken().GetTokenUser()
	if err != nil {
		return facts, err
	}
	facts.user = user.User.Sid.String()
	descriptor, err := windows.GetNamedSecurityInfo(path, windows.SE_FILE_OBJECT,
		windows.OWNER_SECURITY_INFORMATION|windows.DACL_SECURITY_INFORMATION)
	if err != nil {
		return facts, err
	}
	if descriptor == nil {
		facts.open = true
		return facts, nil
	}
	if owner, _, err := descriptor.Owner(); err == nil && owner != nil {
		facts.owner = owner.String()
	}
	acl, _, _ := descriptor.DACL() // its only error means that there is none
	facts.open = acl == nil
	if facts.open {
		return facts, nil
	}
	for i := range uint32(acl.AceCount) {
		var ace *windows.ACCESS_ALLOWED_ACE // a denial has the same layout
		if err := windows.GetAce(acl, i, &ace); err != nil {
			return facts, err
		}
		deny := ace.Header.AceType == windows.ACCESS_DENIED_ACE_TYPE
		allow := ace.Header.AceType == windows.ACCESS_ALLOWED_ACE_TYPE
		onlyForChildren := ace.Header.AceFlags&windows.INHERIT_ONLY_ACE != 0
		if (deny || allow) && !onlyForChildren {
			account := (*windows.SID)(unsafe.Pointer(&ace.SidStart))
			facts.entries = append(facts.entries, accessEntry{account.String(), uint32(ace.Mask), deny})
		}
	}
	return facts, nil
}
