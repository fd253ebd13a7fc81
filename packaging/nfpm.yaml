# Paths are relative to one target's folder, as dist.sh lays it out.
name: gpuselect
arch: ${ARCH}
version: ${VERSION}
section: utils
maintainer: ${MAINTAINER}
priority: optional
description: |
  GPU selection policy engine
  Chooses each program's GPU by a policy file, previews the choice, proves
  that the GPU draws, and starts programs on it.

overrides:
  deb:
    depends: ["libc6 (>= ${GLIBC})"]
    recommends: [libegl1, libgles2, pci.ids]
    # `apply` knows sensible-browser by name, which lintian takes for a use.
    suggests: [sensible-utils]
  rpm:
    depends: ["glibc >= ${GLIBC}"]
    recommends: [libglvnd-egl, libglvnd-gles, hwdata]

deb:
  triggers: {activate_noawait: [ldconfig]}

contents:
  - {src: bin/gpuselect, dst: /usr/bin/gpuselect}
  # Not in a folder for the architecture: the command finds these from its own place.
  - {src: lib/libgpuselect.so.1, dst: /usr/lib/libgpuselect.so.1}
  - {src: libgpuselect.so.1, dst: /usr/lib/libgpuselect.so, type: symlink}
  - {src: lib/gpuselect, dst: /usr/lib/gpuselect, type: tree}
  - {src: share/gpuselect/vulkan, dst: /usr/share/gpuselect/vulkan, type: tree}
  - {src: include/gpuselect.h, dst: /usr/include/gpuselect.h}
  - {src: share/pkgconfig/gpuselect.pc, dst: /usr/share/pkgconfig/gpuselect.pc}
  - {src: policy.yaml, dst: /etc/gpuselect/policy.yaml, type: "config|noreplace"}
  - {dst: /etc/gpuselect/policy.d, type: dir, file_info: {mode: 0755}}
  - {src: policy.schema.json, dst: /usr/share/gpuselect/policy.schema.json}
  - {src: man/*, dst: /usr/share/man/man1/}
  - {src: completions/gpuselect.bash, dst: /usr/share/bash-completion/completions/gpuselect}
  - {src: completions/gpuselect.fish, dst: /usr/share/fish/vendor_completions.d/gpuselect.fish}
  - {src: completions/_gpuselect, dst: /usr/share/zsh/vendor-completions/_gpuselect, packager: deb}
  - {src: completions/_gpuselect, dst: /usr/share/zsh/site-functions/_gpuselect, packager: rpm}
  - {src: README.md, dst: /usr/share/doc/gpuselect/README.md}
  - {src: NOTICES.txt, dst: /usr/share/doc/gpuselect/NOTICES.txt}
  - {src: docs, dst: /usr/share/doc/gpuselect/docs, type: tree}
  - {src: examples, dst: /usr/share/doc/gpuselect/examples, type: tree}
  - {src: systemd/system/*, dst: /usr/lib/systemd/system/}
  - {src: systemd/user/*, dst: /usr/lib/systemd/user/}

scripts:
  preremove: ../preremove.sh
