#!/usr/bin/env bash
# Puts the ngspice of Debian's backports into the cache, for the tests to run beside the system's own.
# Nothing of the system changes; its ngspice package must be there, for the libraries.
set -euo pipefail
target=${XDG_CACHE_HOME:-$HOME/.cache}/sigmalens/newer-ngspice
[ -x "$target/bin/ngspice" ] && exit

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
mkdir -p "$work/lists/partial" "$work/parts" "$target/bin"
release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $release" | sed -n 1p)
echo "deb $mirror $release-backports main" >"$work/backports.list"
cat >"$work/apt.conf" <<EOF
Dir::Etc::SourceList "$work/backports.list";
Dir::Etc::SourceParts "$work/parts";
Dir::State::Lists "$work/lists";
Dir::Cache::pkgcache "";
Dir::Cache::srcpkgcache "";
APT::Sandbox::User "$(id -un)";
EOF
apt-get -qq -c "$work/apt.conf" update
(cd "$work" && apt-get -qq -c apt.conf download ngspice)
dpkg-deb --extract "$work"/ngspice_*.deb "$target/root"

# Its start-up script names the code models by where the package would have put them.
scripts=$target/root/usr/share/ngspice/scripts
sed -i "s| /usr/lib/| $target/root/usr/lib/|" "$scripts/spinit"
cat >"$work/ngspice" <<EOF
#!/bin/sh
export SPICE_SCRIPTS='$scripts'
exec '$target/root/usr/bin/ngspice' "\$@"
EOF
install -m 755 "$work/ngspice" "$target/bin/ngspice"
