#!/usr/bin/env bash
# Unpacks the Mesa of Debian's backports, with the dependencies that this machine lacks, into a directory.
# It installs nothing and needs no root: apt gets lists and a cache of its own.
set -euo pipefail

tree=${1:?usage: unpack-mesa.sh DIRECTORY}
release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
# shellcheck disable=SC2016 # The field is apt's.
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $release" | sed -n 1p)
if [ -z "$mirror" ]; then
    echo "unpack-mesa.sh: apt has no source for $release" >&2
    exit 1
fi

private=$(mktemp -d)
trap 'rm -rf "$private"' EXIT
chmod go+rx "$private" # Under root, apt downloads as another user.
mkdir -p "$private"/{lists,cache/archives}/partial
for suite in "$release" "$release-backports"; do
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main"
done >"$private/sources.list"
cat >"$private/apt.conf" <<END
Dir::Etc::SourceList "$private/sources.list";
Dir::Etc::SourceParts "-";
Dir::State::Lists "$private/lists";
Dir::Cache "$private/cache";
Debug::NoLocking "true";
// These hooks would refresh the system's caches.
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
END

apt-get -qq -c "$private/apt.conf" --error-on=any update
apt-get -qq -c "$private/apt.conf" install --download-only --reinstall --no-install-recommends \
    --target-release "$release-backports" libegl-mesa0 libglx-mesa0 libgl1-mesa-dri
mkdir -p "$tree"
for package in "$private"/cache/archives/*.deb; do
    dpkg-deb -x "$package" "$tree"
done
