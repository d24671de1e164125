#!/bin/sh
# Installs from a tarball, a package and a clone, each outside the checkout, and uses each as a user would.
# Usage: run.sh TARBALL PACKAGE, from the top of the checkout, with an X display.
set -eu

checkout=$PWD
tests=$checkout/ctests/install
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

expect_status() {
    expected=$1
    shift
    status=0
    "$@" 2>"$scratch/stderr" || status=$?
    [ "$status" = "$expected" ] || { echo "$*: status $status, not $expected"; cat "$scratch/stderr"; exit 1; }
}

runs_a_stencil_program() {
    "$1/bin/frisket" --info | grep -qF "$1/lib/frisket/libGL.so.1"
    "$1/bin/frisket" "$scratch/client"
}

cc -o "$scratch/client" "$tests/client.c" -lEGL -lGL
expect_status 1 "$scratch/client"

echo "tarball"
prefix=$scratch/tarball
mkdir "$prefix"
tar -xzf "$1" -C "$prefix" --strip-components 1
runs_a_stencil_program "$prefix"
cp -a "$prefix" "$scratch/moved with spaces"
runs_a_stencil_program "$scratch/moved with spaces"

echo "package"
dpkg-deb --extract "$2" "$scratch/package"
runs_a_stencil_program "$scratch/package/usr"

echo "launcher"
frisket=$prefix/bin/frisket
printf '\177ELF\001' >"$scratch/old"
expect_status 7 "$frisket" sh -c 'exit 7'
expect_status 143 "$frisket" sh -c 'kill $$'
expect_status 127 "$frisket" "$scratch/missing"
expect_status 2 "$frisket" --pixel 3 true
expect_status 126 "$frisket" "$scratch/old"
grep -q 32-bit "$scratch/stderr"
cp "$scratch/client" "$scratch/game"
# Only root can give it to another group, which is what makes the loader wary.
[ "$(id -u)" != 0 ] || chgrp 65534 "$scratch/game"
chmod g+s "$scratch/game"
expect_status 0 "$frisket" "$scratch/game"
grep -q set-group-ID "$scratch/stderr"
[ "$("$frisket" --debug --exit-after 3 printenv FRISKET_DEBUG FRISKET_EXIT_AFTER | xargs)" = "on 3" ]
for option in $("$frisket" --help | grep -o -- '--[a-z-]*' | grep -v level); do
    sed 's/\\//g' <"$prefix/share/man/man1/frisket.1" | grep -q -- "$option"
done

echo "pkg-config and CMake"
# shellcheck disable=SC2046 # The flags are separate words.
cc -o "$scratch/linked" "$tests/client.c" $(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs frisket)
"$scratch/linked"
cmake -S "$tests" -B "$scratch/cmake" -DCMAKE_LIBRARY_PATH="$prefix/lib/frisket" >/dev/null
cmake --build "$scratch/cmake" >/dev/null
"$scratch/cmake/client"

echo "libglvnd"
expect_status 1 env LD_LIBRARY_PATH="$prefix/lib" "$scratch/client"
LD_LIBRARY_PATH=$prefix/lib __EGL_VENDOR_LIBRARY_FILENAMES=$prefix/lib/frisket/egl_vendor.json "$scratch/client"
LD_LIBRARY_PATH=$prefix/lib __GLX_VENDOR_LIBRARY_NAME=frisket FRISKET_EXIT_AFTER=20 timeout 60 glxgears -info >"$scratch/gears"
grep -q 'GL_RENDERER *= Frisket' "$scratch/gears"

echo "clone"
git clone -q "file://$checkout" "$scratch/clone"
# Optimizing would take minutes, and show nothing about installing.
CARGO_PROFILE_RELEASE_OPT_LEVEL=0 make -s -C "$scratch/clone" install PROFILE=release PREFIX="$scratch/built"
runs_a_stencil_program "$scratch/built"
make -s -C "$scratch/clone" uninstall PREFIX="$scratch/built"
[ -z "$(find "$scratch/built" ! -type d)" ]
echo "every installation works"
