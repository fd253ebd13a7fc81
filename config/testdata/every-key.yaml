version: 1
library: libEGL.so.1
locked: true
defaults: {power: high, backend: [vulkan, opengl], fallback: hardware, probe: true}
deny:
  - name: old
    when: {os: linux}
    gpu: gpu.vram < 1024
    backend: vulkan
    reason: gèle à la reprise – 5 €
rules:
  - name: café
    when: {app: [cad, "blender*"], tag: left, user: ann, host: ws-*, os: windows, on_battery: false, power: high, backend: d3d11}
    gpu:
      id: pci:0000:01:00.0
      vendor: 8086
      device: "0412"
      name: "*RTX*"
      kind: discrete
      address: "01:00.0"
      luid: 0,107187
      uuid: 0123456789abcdef0123456789abcdef
      driver: i915
      driver_version: ">= 535"
      min_vram: 4GiB
      output: DP-1
      external: true
      boot: false
    prefer: gpu.vram
    power: low
    backend: [d3d11, d3d9]
    display: {device_type: warp, max_version: "4.10", automatic_trim: true, debug_layers: false, key: 7}
    fallback: none
    env: {DRI_PRIME: 1, http_proxy: ""}
    args: [--Kiosk, "a b"]
    probe: false
    family: chromium
    steer: true
