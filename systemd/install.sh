#!/bin/sh
# Installs or upgrades sunledger as a service:  sudo systemd/install.sh [SITE_FILE]
# The ledger is never touched, and a site file that is replaced is kept as site.yaml.~N~.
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
    install --backup=numbered -m 640 -g "$group" "$1" "$settings/site.yaml"
fi
[ -z "$root" ] || exit 0

udevadm control --reload
udevadm trigger --subsystem-match=tty
systemctl daemon-reload
if [ ! -e "$settings/site.yaml" ]; then
    echo "Installed. Write a site file (sunledger init), then run: sudo $0 SITE_FILE"
    exit 0
fi
"$program/bin/sunledger" check "$settings/site.yaml" >/dev/null
systemctl enable sunledger
systemctl restart sunledger || fail "it did not start; see: journalctl -u sunledger -n 20"
echo "sunledger is running. Follow it with: journalctl -u sunledger -f"
