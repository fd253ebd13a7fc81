# A kiosk with two screens. Each player runs on the GPU of its own screen:
#   gpuselect run --app signage --tag right -- chromium --kiosk URL
version: 1
locked: true # in the system's folder, this makes gpuselect ignore users' own policies

defaults:
  power: auto
  fallback: software # a slow picture is better than a black screen
  backend: [opengl, d3d11] # unlike Vulkan, these can tell identical cards apart
  probe: true # test each GPU first, since nobody is there to restart a driver that hangs

deny:
  - name: old-nvidia-vulkan
    gpu: {vendor: nvidia, driver_version: "< 535"}
    backend: vulkan
    reason: hangs on resume

rules:
  - name: left-screen
    when: {app: signage, tag: left}
    gpu: {output: HDMI-A-1}
    family: chromium
    args: ["--window-position=0,0"]

  - name: right-screen
    when: app.name == "signage" and "right" in app.tags
    gpu: {output: HDMI-A-2}
    family: chromium
    args: ["--window-position=1920,0"]
    fallback: none # if this screen is gone, leave the other to the left player

  - name: browser
    when: {app: ["chromium*", chrome, msedge]}
    gpu: {kind: integrated}
    env:
      KIOSK_GPU: "${gpu.name}"
