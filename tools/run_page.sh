#!/bin/sh
# run_page.sh PAGE BIN runs the sh blocks of a Markdown page as they stand, in an empty folder and
# with BIN first on the path. Each line of the page's plain blocks must be among what they print.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
PATH=$(cd "$2" && pwd):$PATH

# blocks LANGUAGE
blocks() {
    awk -v language="$1" '/^```/ { inside = !inside; wanted = $0 == "```" language; next }
        inside && wanted' "$page"
}

page=$1
blocks sh >"$work/commands"
blocks '' >"$work/expected"
mkdir "$work/empty"
if ! (cd "$work/empty" && sh -e ../commands) >"$work/printed" 2>&1; then
    cat "$work/printed"
    echo "$page: a command failed" >&2
    exit 1
fi
if grep -vxFf "$work/printed" "$work/expected"; then
    echo "$page: its commands did not print the lines above" >&2
    exit 1
fi
echo "$page runs as written."
