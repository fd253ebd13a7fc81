package trust

import "slices"

// windowsFacts describe a file or folder on Windows. Accounts are SIDs as text.
type windowsFacts struct {
	path        string
	isFolder    bool
	owner, user string
	// open means that there is no access list, which allows all to all.
	open    bool
	entries []accessEntry
}

// An accessEntry is one ACE that applies to the object itself.
type accessEntry struct {
	account string
	rights  uint32
	deny    bool
}

// Access rights, from winnt.h.
const (
	fileWriteData   = 0x2
	fileAppendData  = 0x4
	fileDeleteChild = 0x40
	deleteRight     = 0x1_0000
	writeDAC        = 0x4_0000
	writeOwner      = 0x8_0000
	genericAll      = 0x1000_0000
	genericWrite    = 0x4000_0000
)

// Well-known accounts.
const (
	everyone         = "S-1-1-0"
	system           = "S-1-5-18"
	administrators   = "S-1-5-32-544"
	users            = "S-1-5-32-545"
	trustedInstaller = "S-1-5-80-956008885-3418522649-1831038044-1853292631-2271478464"
)

// crowd names a group that any account is in, or returns "".
func crowd(sid string) string {
	switch sid {
	case everyone:
		return "Everyone"
	case "S-1-5-4":
		return "INTERACTIVE"
	case "S-1-5-11":
		return "Authenticated Users"
	case users:
		return "Users"
	case "S-1-5-32-546":
		return "Guests"
	}
	return ""
}

// check lets users add files to a folder, as every folder made in ProgramData
// does. Such a file belongs to whoever added it, and is refused for that.
func (f windowsFacts) check(r role) error {
	harmful := uint32(fileDeleteChild | writeDAC | writeOwner | genericAll)
	if r == theFile {
		harmful = fileWriteData | fileAppendData | deleteRight | writeDAC | writeOwner | genericAll | genericWrite
	}
	icacls := `run: icacls "` + f.path + `" `
	restrict := icacls + "/inheritance:r /grant:r " + f.grant(
		administrators, "F",
	) + " " + f.grant(
		system, "F",
	) + " " + f.grant(
		users, "RX")
	if f.open {
		return refusal("anyone may change "+f.path, restrict)
	}
	denied := map[string]uint32{}
	for _, e := range f.entries {
		if e.deny {
			denied[e.account] |= e.rights
		} else if group := crowd(e.account); group != "" && e.rights&harmful&^denied[e.account]&^denied[everyone] != 0 {
			if e.account != users { // whose rights the command replaces
				restrict += " /remove:g *" + e.account
			}
			return refusal("the group "+group+" may change "+f.path, restrict)
		}
	}
	if r != onTheWay && !slices.Contains([]string{f.user, system, administrators, trustedInstaller}, f.owner) {
		return refusal(f.path+" belongs to another user", icacls+"/setowner *"+administrators)
	}
	return nil
}

// grant words rights for icacls. A folder's must be passed on, or the files below
// it would be left with none. PowerShell needs the quotes for the brackets.
func (f windowsFacts) grant(account, rights string) string {
	if f.isFolder {
		return `"*` + account + ":(OI)(CI)" + rights + `"`
	}
	return "*" + account + ":" + rights
}
