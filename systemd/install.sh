#!/bin/sh
# Installs or upgrades sunledger as a service:  sudo systemd/install.sh [SITE_FILE]
# The ledger is never touched. A site file is checked first, and the one that it replaces is kept as site.yaml.~N~.
# With DESTDIR set, only the system's files are laid out under that folder, as for a package.
set -eu

here=$(dirname "$(readlink -f "$0")")
root=${DESTDIR:-}
program=/opt/sunledger
settings=$root/etc/sunledger

fail() {
    echo "install.sh: $1" >&2
    exit 2
}

# With the service's secrets. The file is systemd's format and not the shell's, so it is read and never run.
check() (
    while IFS='=' read -r name value || [ -n "$name" ]; do
        case $name in '' | [0-9]* | *[!A-Za-z0-9_]*) continue ;; esac
        value=${value#[\"\']}
        export "$name=${value%[\"\']}"
    done <"$settings/secrets.env"
    "$root$program/bin/sunledger" check "$1" >/dev/null
)

[ $# -le 1 ] || fail "usage: sudo $0 [SITE_FILE]"
[ $# -eq 0 ] || [ -f "$1" ] || fail "$1 is not a file"
[ -n "$root" ] || [ "$(id -u)" -eq 0 ] || fail "run this with sudo"
umask 022

if [ -z "$root" ]; then
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || fail "Python 3.11 or newer is needed"
    python3 -m venv "$program" || fail "install the package python3-venv, and run this again"
    "$program/bin/pip" install --quiet --constraint "$here/../constraints.txt" "$here/.."
    ln -sf "$program/bin/sunledger" /usr/local/bin/sunledger
fi

install -D -m 644 "$here/sunledger.service" "$root/etc/systemd/system/sunledger.service"
install -D -m 644 "$here/sunledger.sysusers" "$root/etc/sysusers.d/sunledger.conf"
install -D -m 644 "$here/70-sunledger.rules" "$root/etc/udev/rules.d/70-sunledger.rules"
systemd-sysusers ${root:+"--root=$root"} sunledger.conf
group=$(awk -F: '$1 == "sunledger" { print $3 }' "$root/etc/group")

install -d -m 2750 -g "$group" "$settings"
[ -e "$settings/secrets.env" ] || install -m 600 /dev/null "$settings/secrets.env"
if [ $# -eq 1 ] && ! cmp -s "$1" "$settings/site.yaml"; then
    # It is checked where it will stand, since the paths in it are relative to it.
    install -m 640 -g "$group" "$1" "$settings/site.yaml.new"
    if [ -x "$root$program/bin/sunledger" ] && ! check "$settings/site.yaml.new"; then
        rm "$settings/site.yaml.new"
        fail "$1 was not installed. Mend it, or copy the files that it names to $settings"
    fi
    mv --backup=numbered "$settings/site.yaml.new" "$settings/site.yaml"
elif [ -z "$root" ] && [ -e "$settings/site.yaml" ]; then
    check "$settings/site.yaml"
fi
[ -z "$root" ] || exit 0

udevadm control --reload
udevadm trigger --subsystem-match=tty
systemctl daemon-reload
if [ ! -e "$settings/site.yaml" ]; then
    echo "Installed. Write a site file (sunledger init), then run: sudo $0 SITE_FILE"
    exit 0
fi
systemctl enable sunledger
systemctl restart sunledger || fail "it did not start; see: journalctl -u sunledger -n 20"
echo "sunledger is running. Follow it with: journalctl -u sunledger -f"
