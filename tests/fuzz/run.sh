#!/bin/sh
# run.sh BUILD SECONDS NAME...: runs each fuzz target in turn, and fails if any finds something.
set -eu
build=$1
seconds=$2
shift 2

# The targets write files for every input, so those go to memory if they can.
parent=${TMPDIR:-/tmp}
[ -w /dev/shm ] && parent=/dev/shm
scratch=$(mktemp -d "$parent/drybem-fuzz-XXXXXX")
trap 'rm -rf "$scratch"' EXIT
trap 'exit 1' INT TERM

export OMP_NUM_THREADS=1 UBSAN_OPTIONS=print_stacktrace=1
failed=0
for name in "$@"; do
    mkdir -p "$build/corpus/$name" "$build/findings"
    log=$build/$name.log
    words=tests/fuzz/dictionaries/$name.dict
    [ -f "$words" ] || words=
    if [ "$name" = case ]; then
        # shellcheck disable=SC2016 # the backticks are Markdown's
        grep -o '`[][a-z_ A-Z-]\+`' docs/case-file.md | tr '`' '"' | sort -u |
            cat "$words" - >"$scratch/case.dict"
        words=$scratch/case.dict
    fi
    echo "$name: $seconds s, log in $log"
    if FUZZ_SCRATCH=$scratch/$name "$build/fuzz_$name" -max_total_time="$seconds" -timeout=20 \
        -artifact_prefix="$build/findings/$name-" -print_final_stats=1 -len_control=0 \
        -entropic_scale_per_exec_time=1 ${words:+"-dict=$words"} \
        "$build/corpus/$name" "$scratch/$name/seeds" >"$log" 2>&1; then
        grep DONE "$log"
    else
        grep -v '^#[0-9]' "$log" | tail -n 80
        failed=1
    fi
done
exit $failed
