#!/bin/sh
# Installs, upgrades and removes in a scratch root, where other programs must keep the GL that they had.
# Usage: system.sh PACKAGE, from the top of the checkout, after `make`.
set -eu

PATH=$PATH:/sbin:/usr/sbin
package=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
root=$scratch/root
system_folder=/usr/lib/$(cc -dumpmachine)

mkdir -p "$root/etc" "$root$system_folder" "$root/var/lib/dpkg/updates" "$root/var/lib/dpkg/info"
touch "$root/var/lib/dpkg/status"
printf '%s\n' /usr/local/lib /usr/lib "$system_folder" >"$root/etc/ld.so.conf"
cp "$(cc -print-file-name=libGL.so.1)" "$root$system_folder/libGL.so.1"

# What the loader's cache offers, apart from the names that are ours to give.
offered() {
    ldconfig -r "$root" -p | sed -n 's/.* => //p' | grep -v _frisket
}

keeps_the_systems_gl() {
    [ "$(offered)" = "$system_folder/libGL.so.1" ]
    ldconfig -r "$root"
    [ "$(offered)" = "$system_folder/libGL.so.1" ]
}

leaves_nothing() {
    [ -z "$(find "$root/usr" ! -type d ! -path "$root$system_folder/*")" ]
}

# Turns an installation under a prefix into that of the first release.
make_old() {
    for name in libGLX_frisket.so.0 libEGL_frisket.so.0; do
        ln -sf frisket/libGL.so.1 "$1/lib/$name"
    done
}

take_over_gl() {
    ldconfig -r "$root"
    [ "$(offered | head -n 1)" = "$1/lib/libGL.so.1" ]
}

in_root() {
    make -s "$1" DESTDIR="$root" PREFIX=/usr/local
}

echo "make install and ldconfig"
ldconfig -r "$root"
in_root install
keeps_the_systems_gl
ldconfig -r "$root" -p | grep -q /usr/local/lib/libGLX_frisket.so.0
for step in install uninstall; do
    make_old "$root/usr/local"
    take_over_gl /usr/local
    in_root $step
    keeps_the_systems_gl
done
leaves_nothing
ln -s libGL.so.1.2.3 "$root/usr/local/lib/libGL.so.1"
in_root install
in_root uninstall
# That link was somebody else's, so this fails if it has gone.
rm "$root/usr/local/lib/libGL.so.1"

run_dpkg() {
    dpkg --root="$root" --log=/dev/null --force-not-root,script-chrootless,depends "$@" >"$scratch/log" 2>&1 ||
        { cat "$scratch/log"; exit 1; }
}

echo "dpkg"
dpkg-deb --raw-extract "$package" "$scratch/old"
rm "$scratch/old/DEBIAN/postinst" "$scratch/old/DEBIAN/postrm"
make_old "$scratch/old/usr"
dpkg-deb -Znone --build "$scratch/old" "$scratch/old.deb" >/dev/null
run_dpkg --install "$package"
keeps_the_systems_gl
run_dpkg --install "$scratch/old.deb"
take_over_gl /usr
run_dpkg --install "$package"
keeps_the_systems_gl
ln -s libEGL_frisket.so.0 "$root/usr/lib/libGL.so.1"
run_dpkg --remove frisket
leaves_nothing
echo "the system keeps its GL"
