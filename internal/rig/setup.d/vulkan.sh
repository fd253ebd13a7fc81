# The Vulkan driver that turns lavapipe into any number of graphics cards.
packages=(gcc libc6-dev libvulkan-dev libvulkan1 mesa-vulkan-drivers vulkan-tools)

prepare() {
	gcc -shared -fPIC -O1 -Wall -Werror -fvisibility=hidden -o "$work/gpu.so" internal/rig/testdata/gpu.c
	mv "$work/gpu.so" "$cache/vulkan-gpu.so"
}
