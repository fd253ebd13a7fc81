// Package x11 gives tests on Linux an X11 window, and reads back from the X
// server what the window shows.
package x11
