# Bash completion for perigee. Options and their values come from the program's own help.
# shellcheck shell=bash

_perigee() {
    local program=${COMP_WORDS[0]} current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local commands="solve sweep nnls lcp ldp check convert generate" command="" method="" words="" word before=""
    # Bash splits --key=value into three words.
    [[ $current == = ]] && current=""
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -z $command && " $commands " == *" $word "* ]] && command=$word
        [[ $before == --method ]] && method=$word
        [[ $word == = ]] || before=$word
    done
    local help
    help=$("$program" "${command:-solve}" --help 2>/dev/null)

    if [[ $current == -* ]]; then
        words=$(grep -oE '^  (-., )?--[a-z-]+' <<<"$help" | grep -oE -- '--.*')
    elif [[ $previous == --method ]]; then
        words=$(sed -nE '/^Methods/,/^$/s/^  ([a-z-]+) .*/\1/p' <<<"$help")
    elif [[ $previous == --set ]]; then
        words=$("$program" help parameters | awk -F '\t' -v m="$method" 'm == "" || $1 == m { print $2 "=" }')
        compopt -o nospace 2>/dev/null
    elif [[ $previous == --* ]]; then
        words=$(sed -nE "s/^  $previous ([a-z]+\|[a-z|]+).*/\1/p" <<<"$help" | tr '|' ' ')
    elif [[ $previous == generate ]]; then
        words=$(sed -nE '/^Kinds/,/^$/s/^  ([a-z-]+) .*/\1/p' <<<"$help")
    elif [[ $COMP_CWORD == 1 && -n $current && -z $(compgen -f -- "$current") ]]; then
        words=$commands
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

# With no match, file names are completed.
complete -o default -F _perigee perigee
