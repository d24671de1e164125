#!/bin/sh
# The first release put links to its libGL.so.1 where ldconfig looks. ldconfig then made a libGL.so.1 beside them, which
# replaced the system's GL for every program. This removes that link, and no other libGL.so.1.
set -eu

link=${FRISKET_LIBDIR:-${DPKG_ROOT:-}/usr/lib}/libGL.so.1

case $(readlink "$link" || true) in
libGLX_frisket.so.0 | libEGL_frisket.so.0)
    rm "$link"
    # The loader's cache still names it. A staging folder has no cache.
    if [ -e "${DPKG_ROOT:-}/etc/ld.so.cache" ]; then
        PATH=$PATH:/sbin:/usr/sbin ldconfig -r "${DPKG_ROOT:-/}" || echo "frisket: run ldconfig as root to finish" >&2
    fi
    ;;
esac
