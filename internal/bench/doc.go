// Package bench holds the benchmarks behind `make bench`. Each runs a piece of
// gpuselect and its baseline in turns, and reports their ratio, which means the
// same on a faster or a busier machine.
package bench
