# The built-in policy, which lies below every policy file.
version: 1

defaults:
  # GPUs that drive a screen come first, then those that draw the least power.
  power: auto
  # After the rules come the remaining GPUs, and last the software renderer.
  fallback: software
  # There is no backend here, since each operating system has its own order.
