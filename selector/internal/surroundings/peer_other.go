//go:build !linux

package surroundings

import "net"

func peerOf(*net.UnixConn) int { return 0 }
