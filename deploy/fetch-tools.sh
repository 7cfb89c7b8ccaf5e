#!/usr/bin/env bash
# Puts the programs that `make check-deploy` needs in a folder, unless they are on the PATH.
# Debian's packages are unpacked and not installed, so that no server of theirs is started.
set -euo pipefail
bin=$(cd "$1" && pwd)

for pair in caddy:caddy prometheus:prometheus promtool:prometheus promtool:promtool; do
    program=${pair%:*} package=${pair#*:}
    if PATH="$bin:$PATH" command -v "$program" >/dev/null; then continue; fi
    if ! command -v apt-get >/dev/null; then
        echo "Install $program, or the checks that need it will be skipped." >&2
        continue
    fi
    scratch=$(mktemp -d)
    (
        cd "$scratch"
        fetch() { apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$package"; }
        fetch 2>/dev/null || { apt-get -qq update && fetch; }
        dpkg-deb --extract ./*.deb .
        # Which package has promtool depends on the release.
        if [ -e "usr/bin/$program" ]; then cp "usr/bin/$program" "$bin"; fi
    )
    rm -rf "$scratch"
done
