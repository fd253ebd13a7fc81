# The system's GPU policy. A package upgrade leaves this file alone.
# Files in policy.d/ beside it are read after it, in name order.
#
#   gpuselect init                       prints a policy for this machine's GPUs
#   gpuselect check                      finds mistakes
#   gpuselect plan --app NAME --explain  shows what an app would get, and why
#
# The reference is /usr/share/doc/gpuselect/docs/policy.md.
# yaml-language-server: $schema=/usr/share/gpuselect/policy.schema.json
version: 1

# locked: true            # ignore the users' own policies

# defaults:
#   power: auto           # auto takes a GPU with a screen; or low, or high
#   fallback: software    # what may follow the rules: software, hardware or none

# deny:
#   - gpu: {vendor: nvidia, driver_version: "< 535"}
#     reason: hangs on resume

# rules:
#   - name: demanding
#     when: {app: [freecad, "blender*"], on_battery: false}
#     gpu: {kind: discrete}
