// Package mesa gives tests real Mesa on two GPUs, on a host that has none.
//
// Mesa's drm-shims stand in for the kernel, so that radeonsi, RADV, nouveau, NVK
// and zink run, with weston and Xwayland. They take commands and make no pixels.
// The witness is a log of which card was sent commands. It all runs in a Debian 13
// that setup.sh unpacks, and needs root for a mount namespace.
package mesa
