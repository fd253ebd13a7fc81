// Package installed finds the programs of a Windows machine: those of App Paths,
// those that the Start menu leads to, and those that their stubs start.
package installed
