#!/usr/bin/env bash
# Takes the pictures of docs/images from the real window, on a display of its own.
#
#   docs/pictures.sh [NAME...]
#
# It needs Xvfb, xdotool and ImageMagick. KNOTWORK is the program; by default the release build.
# A picture is one function, picture_NAME. Its positions are pixels of a 1280x720 window.
set -euo pipefail
docs=$(cd "$(dirname "$0")" && pwd)
images=$docs/images
knotwork=$(realpath "${KNOTWORK:-$docs/../target/release/knotwork}")
scratch=$(mktemp -d)

picture_window() {
    open pipe-elbow dark
}

picture_knot-insertion() {
    open refinement light
    press F11
    click 652 604
}

picture_matrices() {
    open plate-3x3 light
    press F11
    act "Drawer: Matrices"
    press Right Right Right Right Right Right Right Right Right
}

picture_v-bend() {
    open v-bend dark
}

picture_bracket() {
    open bracket dark
}

picture_cup() {
    open cup dark
}

# A film, with a frame after each move of the mouse. The hole goes round the fillet and up the short leg.
picture_drag() {
    open bracket dark
    local step frames=()
    frame() {
        import -window root -resize 1024x "$scratch/frame-${#frames[@]}.png"
        frames+=(-delay "$1" "$scratch/frame-${#frames[@]}.png")
    }
    xdotool mousemove 691 503
    settle
    frame 90
    xdotool mousedown 1
    for step in $(seq 1 24); do
        xdotool mousemove $((691 - 24 * step + step * step / 2)) $((503 - step ** 3 / 100)) sleep 0.7
        frame 11
    done
    xdotool mouseup 1 mousemove 1 1
    settle
    frame 220
    convert "${frames[@]}" +dither -colors 200 -layers optimize "$images/drag.gif"
}

# Waits until the screen stands still, as it does not while a solve runs.
settle() {
    local before="" now still=0
    while ((still < 2)); do
        sleep 1
        now=$(import -window root -depth 8 rgb:- | cksum)
        if [[ $now == "$before" ]]; then ((++still)); else still=0; fi
        before=$now
    done
}

# An example, in the light or the dark theme.
open() {
    export XDG_DATA_HOME=$scratch/$name
    "$knotwork" example "$1" >"$scratch/$1.knot"
    "$knotwork" "$scratch/$1.knot" &
    program=$!
    local window
    window=$(timeout 60 xdotool search --sync --onlyvisible --name Knotwork | head -1)
    xdotool windowmove "$window" 0 0 windowsize "$window" 1280 720 windowfocus "$window"
    settle
    act "Theme: $2"
}

press() {
    xdotool key --delay 200 "$@"
    settle
}

# Runs an action of the palette.
act() {
    press ctrl+p
    xdotool type "$1"
    press Return
}

click() {
    xdotool mousemove "$1" "$2" sleep 0.5 click 1
    settle
}

close() {
    [[ -z ${program:-} ]] || { kill "$program" && wait "$program"; } || true
    program=
}

Xvfb -displayfd 3 -screen 0 1280x720x24 3>"$scratch/display" &
server=$!
trap 'close; kill $server; rm -rf "$scratch"' EXIT
until [[ -s $scratch/display ]]; do kill -0 $server && sleep 0.2; done
DISPLAY=:$(<"$scratch/display")
export DISPLAY XDG_RUNTIME_DIR=$scratch
unset WAYLAND_DISPLAY

(($#)) || mapfile -t all < <(compgen -A function picture_ | sed 's/^picture_//')
mkdir -p "$images"
for name in "$@" "${all[@]}"; do
    "picture_$name"
    # Off every control, so that nothing is lit and no tooltip shows.
    xdotool mousemove 1 1
    settle
    [[ $name == drag ]] || import -window root -depth 8 -strip "$images/$name.png"
    close
done
