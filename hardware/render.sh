#!/usr/bin/env bash
# Checks that the parts fit the enclosure, then writes an STL per site into a folder (default: here) and redraws
# enclosure.png. Needs OpenSCAD, and xvfb-run on Linux without a screen.
set -euo pipefail
out=$(realpath "${1:-.}")
cd "$(dirname "$0")"

clash=$(openscad -D 'part="clash"' -o "$out/clash.stl" enclosure.scad 2>&1 || true)
if [[ $clash != *"top level object is empty"* ]]; then
    echo "$clash" >&2
    echo "The parts do not fit the enclosure: $out/clash.stl shows where." >&2
    exit 1
fi
for site in sacrum tibia; do
    openscad -q -D "site=\"$site\"" -o "$out/$site.stl" enclosure.scad
done
$([[ -n ${DISPLAY:-} || $OSTYPE != linux* ]] || echo xvfb-run -a) openscad -q -D 'part="exploded"' --colorscheme Tomorrow \
    --imgsize 1100,640 --camera 40,60,0,52,0,80,255 -o enclosure.png enclosure.scad
