#!/bin/sh
# Runs the launcher and a stencil program from each package for another CPU, under qemu-user.
# Usage: cross.sh ARCH TARBALL PACKAGE WHEEL, from the top of the checkout.
set -eu

arch=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mkdir "$scratch/tarball" "$scratch/include"
tar -xzf "$2" -C "$scratch/tarball" --strip-components 1
dpkg-deb --extract "$3" "$scratch/package"
python3 -m zipfile --extract "$4" "$scratch/wheel"
chmod +x "$scratch/wheel/frisket_gl/bin/frisket"

# Of the machine's headers, only Khronos's suit another CPU.
ln -s /usr/include/EGL /usr/include/GL /usr/include/KHR "$scratch/include"
"$arch-linux-gnu-gcc" -Wall -Wextra -Werror -I"$scratch/include" -o "$scratch/client" ctests/install/client.c \
    "$scratch/tarball/lib/frisket/libGL.so.1"

works() {
    "qemu-$arch" -L "/usr/$arch-linux-gnu" "$1/bin/frisket" --info | grep -F "$2/libGL.so.1"
    "qemu-$arch" -L "/usr/$arch-linux-gnu" -E LD_LIBRARY_PATH="$2" "$scratch/client"
}

works "$scratch/tarball" "$scratch/tarball/lib/frisket"
works "$scratch/package/usr" "$scratch/package/usr/lib/frisket"
works "$scratch/wheel/frisket_gl" "$scratch/wheel/frisket_gl/lib"
echo "every package for $arch works"
