#!/bin/sh
# Adds this copy of Lobesmith to your desktop's application menu. Run it again after moving the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
  grep -v -e '^Exec=' -e '^Icon=' "$here/lobesmith.desktop"
  printf 'Exec="%s/lobesmith" %%f\nIcon=%s/lobesmith.png\n' "$here" "$here"
} > "$menu/lobesmith.desktop"
echo "Added $menu/lobesmith.desktop"
