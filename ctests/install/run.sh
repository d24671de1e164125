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

compile() {
    cc -Wall -Wextra -Werror "$@"
}

compile -o "$scratch/client" "$tests/client.c" -lEGL -lGL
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
expect_status 2 "$frisket" --exit-after 0 true
expect_status 2 "$frisket" --frames 7-5 true
expect_status 2 "$frisket" --gl-version 2.7 true
"$frisket" --gl-version 1.4 glxinfo -B | grep -q '^OpenGL version string: 1\.4 '
"$frisket" --gl-version 1.4 --info | grep -q 'OpenGL:* *1\.4 '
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

compile -fsanitize=address -o "$scratch/sanitized" "$tests/client.c" -lEGL -lGL
ASAN_OPTIONS=detect_leaks=0 "$frisket" "$scratch/sanitized"

echo "programs that open GL themselves"
mkdir "$scratch/private"
compile -shared -fPIC -o "$scratch/libtoolkit.so" "$tests/toolkit.c" -Wl,--enable-new-dtags,-rpath,"$scratch/private"
compile -o "$scratch/opener" "$tests/opener.c" "$scratch/libtoolkit.so"
system=/usr/lib/$(cc -dumpmachine)
"$frisket" "$scratch/opener" libGL.so.1 "$system/libGL.so.1" "$system/libGL.so" "$system/libOpenGL.so.0" "$system/libEGL.so.1"
# The toolkit's own run path still counts, and a GL that a program brings along is left to it.
ln -s "$prefix/lib/frisket/libGL.so.1" "$scratch/private/libplugin.so"
"$frisket" "$scratch/opener" libplugin.so
cp "$system/libEGL.so.1" "$scratch/private"
expect_status 1 "$frisket" "$scratch/opener" "$scratch/private/libEGL.so.1"
rm "$scratch/private/libEGL.so.1"
every_name() {
    for file in "$prefix"/lib/frisket/lib*.so*; do
        case ${file##*/} in *frisket*) ;; *) "$@" "${file##*/}" ;; esac
    done
}
expect_status 1 "$scratch/opener" libGLX.so.0
every_name env LD_PRELOAD="$prefix/lib/frisket/libGL.so.1" "$scratch/opener"

echo "pkg-config and CMake"
link_with_flags() {
    # shellcheck disable=SC2046 # The flags are separate words.
    compile -Wl,--as-needed -o "$scratch/linked" "$@" $(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs frisket)
}
link_with_flags "$tests/client.c"
"$scratch/linked"
link_with_flags "$tests/opener.c" "$scratch/libtoolkit.so"
every_name "$scratch/linked"
compile -shared -fPIC -o "$scratch/liblinked.so" "$tests/toolkit.c" -Wl,--no-as-needed -lGLX
link_with_flags "$tests/opener.c" "$scratch/liblinked.so"
every_name "$scratch/linked"
cmake -S "$tests" -B "$scratch/cmake" -DCMAKE_LIBRARY_PATH="$prefix/lib/frisket" >/dev/null
cmake --build "$scratch/cmake" >/dev/null
"$scratch/cmake/client"

echo "libglvnd"
expect_status 1 env LD_LIBRARY_PATH="$prefix/lib" "$scratch/client"
LD_LIBRARY_PATH=$prefix/lib __EGL_VENDOR_LIBRARY_FILENAMES=$prefix/lib/frisket/egl_vendor.json "$scratch/client"
LD_LIBRARY_PATH=$prefix/lib __GLX_VENDOR_LIBRARY_NAME=frisket FRISKET_EXIT_AFTER=20 timeout 60 glxgears -info >"$scratch/gears"
grep -q 'GL_RENDERER *= Frisket' "$scratch/gears"
compile -o "$scratch/vendor" "$tests/vendor.c" -lEGL -lGL -lX11
LD_LIBRARY_PATH=$prefix/lib __GLX_VENDOR_LIBRARY_NAME=frisket \
    __EGL_VENDOR_LIBRARY_FILENAMES=$prefix/lib/frisket/egl_vendor.json:/usr/share/glvnd/egl_vendor.d/50_mesa.json "$scratch/vendor"

echo "clone"
git clone -q "file://$checkout" "$scratch/clone"
# Optimizing would take minutes, and show nothing about installing. This is also the one build with no JIT.
CARGO_PROFILE_RELEASE_OPT_LEVEL=0 make -s -C "$scratch/clone" install PROFILE=release PREFIX="$scratch/built" \
    CARGO_FLAGS=--no-default-features
runs_a_stencil_program "$scratch/built"
make -s -C "$scratch/clone" uninstall PREFIX="$scratch/built"
[ -z "$(find "$scratch/built" ! -type d)" ]
echo "every installation works"
