# A workstation: CAD and 3D programs get the largest card, and desktop
# programs get the low-power GPU. The same file serves Linux and Windows.
version: 1

defaults:
  power: auto
  fallback: software

deny:
  - name: old-nvidia-vulkan
    gpu: {vendor: nvidia, driver_version: "< 535"}
    backend: vulkan
    reason: hangs on resume

rules:
  - name: cad
    when: {app: [cad, freecad, "blender*"]}
    gpu: {kind: discrete}
    prefer: gpu.vram
    backend: [d3d11, vulkan]
    fallback: hardware # fail rather than use the slow software renderer

  - name: old-viewer
    when: {app: viewer, os: windows}
    backend: d3d11
    display: {max_version: "10.1", automatic_trim: true}

  - name: desktop
    when: {app: [firefox, "chromium*", code]}
    power: low
