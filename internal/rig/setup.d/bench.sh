# The baseline of `make bench`, and the tool that measures peak memory.
packages=(switcheroo-control dbus python3-gi time pci.ids)
