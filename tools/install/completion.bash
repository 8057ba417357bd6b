# Bash completion for drybem. The command itself is asked for its commands, options and keys.
# shellcheck shell=bash

# The first word of each indented line of a list.
_drybem_names() {
    "$@" 2>/dev/null | awk '/^  [a-z]/ { print $1 }'
}

# SECTION.KEY=, or for a named section SECTION.NAME.KEY= once its name has been typed.
_drybem_keys() {
    "$1" keys 2>/dev/null | awk -v typed="$2" '
        BEGIN { parts = split(typed, part, ".") }
        /^\[/ { section = $1; gsub(/[][]/, "", section); named = NF > 1 }
        /^  [a-z]/ { print section "." (!named ? $1 "=" : parts > 2 ? part[2] "." $1 "=" : "") }' |
        sort -u
}

_drybem() {
    local program=${1/#\~/$HOME} typed=$2 previous=$3 command=${COMP_WORDS[1]} words=
    COMPREPLY=()
    if [[ $previous == --set || $previous == --vary ]]; then
        words=$(_drybem_keys "$program" "$typed")
        compopt -o nospace 2>/dev/null
    elif [[ $typed == -* ]]; then
        words=$("$program" "${COMP_WORDS[@]:1:COMP_CWORD > 1}" --help 2>/dev/null |
            grep -E '^  -' | grep -oE -- '--[a-z-]+')
    elif ((COMP_CWORD == 1)); then
        words=$("$program" --help 2>/dev/null | awk '$1 == "drybem" { print $2 }')
    elif [[ $previous == "$command" && $command == init ]]; then
        words=$(_drybem_names "$program" init)
    elif [[ $previous == "$command" && $command == verify ]]; then
        words="all $(_drybem_names "$program" verify)"
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$typed")
}

# Anything else is a file's name.
complete -o default -F _drybem drybem
