package market

import (
	"fmt"
	"regexp"
)

var (
	auctionID     = regexp.MustCompile(`^[A-Za-z0-9]([A-Za-z0-9._-]{0,62}[A-Za-z0-9])?$`)
	windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com[0-9]|lpt[0-9])(\.|$)`)
)

// CheckAuctionID accepts only ids that are safe as a file name and in a URL.
// Some file systems ignore letter case, so whoever names files after ids must
// not keep two that differ in case alone.
func CheckAuctionID(id string) error {
	fault := auctionIDFault(id)
	if fault != "" {
		return badTerm("id", "%s", fault)
	}
	return nil
}

func auctionIDFault(id string) string {
	switch {
	case !auctionID.MatchString(id):
		return fmt.Sprintf("is %.80q: use 1 to 64 ASCII letters, digits, '-', '_' and '.', "+
			"with a letter or digit at each end", id)
	case windowsDevice.MatchString(id):
		return fmt.Sprintf("is %q, which Windows keeps for a device: choose another", id)
	}
	return ""
}
