#!/usr/bin/env bash
# Puts the programs that `make check-deploy` needs in a folder, unless they are on the PATH.
# Debian's packages are unpacked and not installed, so that no server of theirs is started.
set -euo pipefail
bin=$(cd "$1" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

is_wanted() {
    if PATH="$bin:$PATH" command -v "$1" >/dev/null; then return 1; fi
    command -v apt-get >/dev/null && return
    echo "Install $1, or the checks that need it will be skipped." >&2
    return 1
}

unpack() (
    cd "$scratch"
    download() { apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$@"; }
    download "$@" 2>/dev/null || { apt-get -qq update && download "$@"; }
    for package in ./*.deb; do dpkg-deb --extract "$package" .; done
    rm ./*.deb
)

# For a program that is kept with its files in NAME.d.
launcher() {
    printf '#!/bin/sh\n%s\n' "$2" >"$bin/$1"
    chmod +x "$bin/$1" "$bin/$1.d/$1"
}

if is_wanted caddy; then
    unpack caddy
    cp "$scratch/usr/bin/caddy" "$bin"
fi

if is_wanted prometheus || is_wanted promtool; then
    unpack prometheus
    [ -e "$scratch/usr/bin/promtool" ] || unpack promtool # Later releases package it apart.
    cp "$scratch/usr/bin/prometheus" "$scratch/usr/bin/promtool" "$bin"
fi

if is_wanted alertmanager || is_wanted amtool; then
    unpack prometheus-alertmanager
    # Debian's build has its templates' folder compiled in. The new path is of the same length.
    for packaged in prometheus-alertmanager amtool; do
        name=${packaged#prometheus-}
        mkdir -p "$bin/$name.d"
        cp "$scratch"/usr/share/prometheus/alertmanager/*.tmpl "$bin/$name.d"
        LC_ALL=C sed 's|/usr/share/prometheus/alertmanager|/proc/self/fd/9/./././././././././|g' \
            "$scratch/usr/bin/$packaged" >"$bin/$name.d/$name"
        launcher "$name" "exec \"\$0.d/$name\" \"\$@\" 9<\"\$0.d\""
    done
fi

if is_wanted pgbouncer; then
    unpack pgbouncer
    # The names of the libraries' packages differ from one release to the next.
    unpack $(apt-cache depends pgbouncer | grep -oE 'lib(c-?ares|event)\S*')
    mkdir -p "$bin/pgbouncer.d"
    cp -P "$scratch/usr/sbin/pgbouncer" "$scratch"/usr/lib/*/lib{cares,event}*.so.* "$bin/pgbouncer.d"
    launcher pgbouncer 'LD_LIBRARY_PATH="$0.d" exec "$0.d/pgbouncer" "$@"'
fi
