#!/bin/sh
# Tests a wheel in a fresh virtual environment: first in a root that has only Python, then beside the system's Mesa.
# Usage: run.sh WHEEL SCRATCH, from the top of the checkout.
set -eu

PATH=$PATH:/sbin:/usr/sbin
python=$(realpath /usr/bin/python3)
wheel=$1
rm -rf "$2"
mkdir -p "$2"
scratch=$(realpath "$2")
root=$scratch/root
venv=$scratch/venv

"$python" -m venv "$venv"
"$venv/bin/pip" install -q --no-compile "${wheel}[pytest]" -r python/tests/requirements.txt
cp -r python/tests "$scratch/tests"

# Python, a shell, and the runtimes that any manylinux wheel may expect. No GL, no Xlib, no compiler and no ldconfig.
standard_library=$("$python" -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
runtimes=$(for name in libstdc++.so.6 libgcc_s.so.1 libdl.so.2 libpthread.so.0 librt.so.1 libutil.so.1; do
    ldconfig -p | awk -v name=$name '$1 == name && /64/ { print $NF; exit }'
done)
# Tk would bring Xlib.
modules=$(find "$standard_library/lib-dynload" -name '*.so' ! -name '_tkinter*')
mkdir -p "$root/dev" "$root/proc" "$root/tmp" "$root$scratch"
# shellcheck disable=SC2086 # The paths of the system's libraries have no spaces.
{
    printf '%s\n' "$python" /bin/sh $runtimes
    ldd "$python" /bin/sh $runtimes $modules | grep -o '/[^ ]* (' | cut -d' ' -f1
} | sort -u | xargs cp --dereference --parents -t "$root"
cp -r --parents "$standard_library" "$root"

echo "with no Mesa"
# shellcheck disable=SC2016 # The inner shell expands these.
unshare --map-root-user --mount sh -euc '
    root=$1 scratch=$2
    shift 2
    for folder in /dev /proc; do mount --rbind $folder "$root$folder"; done
    mount --bind "$scratch" "$root$scratch"
    exec env -i HOME=/tmp "$(command -v chroot)" "$root" "$@"
' sh "$root" "$scratch" "$venv/bin/pytest" -q --tb=short "$scratch/tests" --ignore "$scratch/tests/test_beside_mesa.py"

echo "beside Mesa"
xvfb-run -a -s -noreset "$venv/bin/pytest" -q --tb=short "$scratch/tests/test_beside_mesa.py"
