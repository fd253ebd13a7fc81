# The system's EGL with llvmpipe, and lavapipe for Vulkan.
packages=(libegl1 libegl-mesa0 libgles2 libgl1 libglx-mesa0 libgl1-mesa-dri libgbm1 mesa-vulkan-drivers)
# A compositor for the Wayland platform.
packages+=(weston libwayland-client0)
