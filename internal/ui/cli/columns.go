package cli

import "auctioneer/internal/files/marketfile"

// ColumnHelp ends the help of a command that reads participants.
func ColumnHelp() string {
	return "\n\nThe columns are these. Only id, role and key are required.\n\n" + marketfile.ColumnHelp()
}
