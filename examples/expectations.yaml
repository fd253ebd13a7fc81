# What policies/workstation.yaml must do:  gpuselect test examples/expectations.yaml
version: 1
policy: policies/workstation.yaml

cases:
  - name: CAD gets the card on Linux
    machine: machines/workstation.json
    request: {app: freecad}
    expect: {gpu: "10de:2204", backend: vulkan, rule: cad}

  - name: CAD gets the card on Windows
    machine: machines/windows.json
    request: {app: FreeCAD.exe}
    expect: {gpu: nvidia, backend: d3d11}

  - name: CAD never runs on software
    machine: machines/server.json
    request: {app: freecad}
    expect: {gpu: none}

  - name: the browser lets the card sleep
    machine: machines/laptop.json
    request: {app: firefox}
    expect: {kind: integrated, rule: desktop}
